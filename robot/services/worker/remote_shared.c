#include "robot/services/worker/remote_shared.h"

#include "robot/services/worker/fence.h"

void an_remote_put_teleop(AnRemoteShared *shared, const AnTeleopCommand *command) {
    shared->teleop_version++;
    an_fence();
    shared->teleop = *command;
    an_release(&shared->teleop_version, shared->teleop_version + 1);
}

bool an_remote_take_teleop(const AnRemoteShared *shared, uint32_t *version,
                           AnTeleopCommand *command) {
    uint32_t latest = an_acquire(&shared->teleop_version);
    if (latest == *version || latest % 2) return false;
    *command = shared->teleop;
    an_fence();
    if (latest != shared->teleop_version) return false;
    *version = latest;
    return true;
}

void an_remote_put_event(AnRemoteShared *shared, const AnPackedEvent *event) {
    shared->events[shared->event_count % AN_KEPT_EVENTS] = *event;
    an_release(&shared->event_count, shared->event_count + 1);
}

bool an_remote_read_event(const AnRemoteShared *shared, uint32_t number, AnPackedEvent *event) {
    if (number >= an_acquire(&shared->event_count)) return false;
    *event = shared->events[number % AN_KEPT_EVENTS];
    an_fence();
    /* The oldest slot is the next to be written, so it does not count. */
    return shared->event_count - number < AN_KEPT_EVENTS;
}

AnSnapshotKind an_remote_wanted(const AnRemoteShared *shared) {
    return (AnSnapshotKind)an_acquire(&shared->wanted);
}

void an_remote_set_wanted(AnRemoteShared *shared, AnSnapshotKind kind) {
    an_release(&shared->wanted, kind);
}
