/* The part of the shared memory through which peers drive the robot and see what it sees. As in
   the rest, all starts as zeros, and each field has one writer at a time. */
#ifndef AN_WORKER_REMOTE_SHARED_H
#define AN_WORKER_REMOTE_SHARED_H

#include <stdbool.h>
#include <stdint.h>

/* Thousandths of metres and radians, as they cross the link. */
typedef struct {
    int32_t is_look;
    int32_t x, y, heading; /* of a drive: the velocity, each second */
    int32_t pan, tilt;     /* of a look */
} AnTeleopCommand;

/* What the frame context copies out when it is asked to. docs/link.md gives the bytes. */
typedef enum {
    AN_SNAPSHOT_NONE,
    AN_SNAPSHOT_PICTURE,
    AN_SNAPSHOT_PLACES,
    AN_SNAPSHOT_FLOOR,
    AN_SNAPSHOT_KINDS
} AnSnapshotKind;

enum { AN_SNAPSHOT_BYTES = 51200 }; /* an ERS-7's picture in 4:2:0, and its header */
enum { AN_KEPT_EVENTS = 32, AN_EVENT_BYTES = 220 };

/* An event as a msgpack map. */
typedef struct {
    uint32_t size;
    uint8_t bytes[AN_EVENT_BYTES];
} AnPackedEvent;

typedef struct {
    volatile uint32_t teleop_version; /* odd while the worker writes */
    AnTeleopCommand teleop;

    /* An AnSnapshotKind. The worker sets it. The frame context owns the snapshot until it has
       cleared this again. */
    volatile uint32_t wanted;
    uint32_t snapshot_size; /* 0 if there is nothing of that kind */
    uint32_t snapshot[AN_SNAPSHOT_BYTES / 4];

    volatile uint32_t event_count; /* event N lies at N % AN_KEPT_EVENTS */
    AnPackedEvent events[AN_KEPT_EVENTS];
} AnRemoteShared;

/* For the worker. */
void an_remote_put_teleop(AnRemoteShared *shared, const AnTeleopCommand *command);
/* Returns false if the event has yet to happen, or has been overwritten. */
bool an_remote_read_event(const AnRemoteShared *shared, uint32_t number, AnPackedEvent *event);

/* For the frame context. Returns true, and updates `version`, if there is a new whole command. */
bool an_remote_take_teleop(const AnRemoteShared *shared, uint32_t *version,
                           AnTeleopCommand *command);
void an_remote_put_event(AnRemoteShared *shared, const AnPackedEvent *event);

/* For both. */
AnSnapshotKind an_remote_wanted(const AnRemoteShared *shared);
void an_remote_set_wanted(AnRemoteShared *shared, AnSnapshotKind kind);

#endif
