/* A request's fields, and the handlers that service.c chooses among. */
#ifndef AN_LINK_REQUEST_H
#define AN_LINK_REQUEST_H

#include "robot/services/link/service.h"
#include "robot/services/log/unpack.h"

/* Fields that a request leaves out are zero. */
typedef struct {
    AnToken ask, name, data;
    uint32_t id, item, room, offset, size, crc, behaviour, time_ms;
    uint32_t place;                   /* from 1 */
    uint32_t has_pose, has_heading;   /* of a press: whether x and y, and heading, count */
    int32_t x, y, heading, pan, tilt; /* thousandths of metres and radians */
} AnLinkRequest;

/* A handler packs its answer and gives null, or packs nothing and gives an error's code. */
typedef const char *AnHandler(AnService *service, const AnLinkRequest *request, AnPacker *reply);

AnHandler an_serve_list, an_serve_read, an_serve_sum, an_serve_remove;       /* serve_files.c */
AnHandler an_serve_find, an_serve_put, an_serve_commit;                      /* serve_items.c */
AnHandler an_serve_status, an_serve_press;                                   /* serve_robot.c */
AnHandler an_serve_drive, an_serve_look, an_serve_snapshot, an_serve_events; /* serve_remote.c */

/* Brings the service's telemetry up to date, and returns the status in it. */
const AnStatus *an_service_status(AnService *service);

bool an_service_has_done(const AnService *service, uint32_t id);
void an_service_note_done(AnService *service, uint32_t id);

static inline void an_reply_uint(AnPacker *reply, const char *key, uint32_t value) {
    an_pack_text(reply, key);
    an_pack_uint(reply, value);
}

static inline const char *an_reply_done(AnPacker *reply) {
    an_pack_map(reply, 0);
    return 0;
}

#endif
