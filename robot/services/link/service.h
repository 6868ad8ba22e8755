/* What a peer may ask of the stick and the robot; docs/link.md lists the requests. The PC runs the
   same code on a stick's folder. Asking twice does no more than asking once, so a request whose
   reply was lost is simply sent again. */
#ifndef AN_LINK_SERVICE_H
#define AN_LINK_SERVICE_H

#include <stdbool.h>
#include <stdint.h>

#include "robot/services/log/pack.h"
#include "robot/services/store/stick.h"
#include "robot/services/worker/shared.h"

enum { AN_CHUNK_BYTES = 8192, AN_SUM_BYTES = 262144, AN_REMEMBERED = 8 };

/* One peer at a time fetches a snapshot. */
typedef struct {
    uint32_t id, asked_ms;
    bool is_held; /* the last piece has yet to be fetched */
} AnSnapshotLease;

typedef struct {
    AnStick *stick;
    AnShared *shared;
    bool may_change; /* if not, only requests that would be harmless as replays are served */
    /* A push gathers in the inbox before it is delivered. Whoever else fills that clears the id. */
    uint32_t upload_id, upload_size;
    uint32_t done[AN_REMEMBERED], done_count; /* the ids of the latest presses and commits */
    /* A bit for each AnItem, and for each room, that was pushed; the worker loads and clears. */
    uint32_t pushed_items, pushed_rooms;
    AnTelemetry telemetry; /* the latest that was read whole */
    AnSnapshotLease snapshot;
} AnService;

/* Packs one map: the answer, or {"error": code}. It takes at most AN_CHUNK_BYTES + 256 bytes. */
void an_service_answer(AnService *service, const uint8_t *request, uint32_t size, AnPacker *reply);

#endif
