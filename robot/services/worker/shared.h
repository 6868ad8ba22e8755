/* The memory that the frame context shares with the stick worker. It starts as zeros and holds no
   pointer. Each field has one writer at a time, so neither side ever waits for the other. */
#ifndef AN_WORKER_SHARED_H
#define AN_WORKER_SHARED_H

#include <stdbool.h>
#include <stdint.h>

#include "robot/messages/remote.h"
#include "robot/messages/status.h"
#include "robot/messages/items.h"
#include "robot/services/worker/queue.h"
#include "robot/services/worker/remote_shared.h"

enum { AN_PRESSES = 8 };

typedef enum { AN_JOB_IDLE, AN_JOB_SAVE, AN_JOB_LOAD, AN_JOB_FAILED } AnStoreJob;

typedef struct {
    AnStatus status;
    uint8_t belief[AN_BELIEF_BINS]; /* over heading, leftward from 0; the likeliest is 255 */
    int32_t is_home, is_mapping;    /* as in AnMapState */
} AnTelemetry;

typedef struct AnShared {
    /* Written by the worker. */
    volatile uint32_t booted;    /* 1 once all that the stick held at boot has left the inbox */
    volatile uint32_t run;       /* the number in this run's file names; set before all else */
    volatile uint32_t log_space; /* bytes that this run's log may take */
    volatile uint32_t damaged;   /* a bit for each AnItem that had a damaged copy on loading */
    volatile uint32_t linked;    /* 1 while a peer that has the key is connected */

    /* Set by the frame context before the power goes, so that the queue is written at once. */
    volatile uint32_t closing;

    /* The rest is reached through the functions below, and the queue through queue.h. */
    volatile uint32_t job, inbox_full, presses_put, presses_taken, telemetry_version;
    int32_t presses[AN_PRESSES];
    AnRemote arguments[AN_PRESSES];
    AnTelemetry telemetry;
    AnRemoteShared remote;
    AnTransfer inbox, outbox;
    AnQueue log;
} AnShared;

/* For the frame context. Items arrive checked, all but their metadata: at boot (settings always,
   then camera, colours and the room that the settings name), after a load, and after a push. */
const AnTransfer *an_shared_inbox(const AnShared *shared); /* null while it is empty */
void an_shared_empty_inbox(AnShared *shared);

/* One job at a time. While there is none, the outbox may be filled over many frames. A load
   reads only its `item` and `room`, and ends once the item lies in the inbox. */
AnTransfer *an_shared_outbox(AnShared *shared); /* null during a job */
void an_shared_send(AnShared *shared, AnStoreJob job);
/* The job under way; after it, AN_JOB_IDLE for success or AN_JOB_FAILED. */
AnStoreJob an_shared_job(const AnShared *shared);

/* The next AnBehaviourId that was asked for from afar, if any. `arguments` may be null. */
bool an_shared_take_press(AnShared *shared, int32_t *behaviour, AnRemote *arguments);
void an_shared_publish(AnShared *shared, const AnTelemetry *telemetry);
/* True when no job is under way and all of the log is on the stick. */
bool an_shared_is_flushed(const AnShared *shared);

/* For the worker. */
void an_shared_deliver(AnShared *shared);
void an_shared_end_job(AnShared *shared, bool succeeded);
/* False if too many wait. Null `arguments` are none. */
bool an_shared_put_press(AnShared *shared, int32_t behaviour, const AnRemote *arguments);
/* False if the frame context wrote meanwhile, or has published nothing yet. */
bool an_shared_read_telemetry(const AnShared *shared, AnTelemetry *telemetry);

#endif
