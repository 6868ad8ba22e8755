/* Driving the robot, and seeing what it sees. */
#include "robot/services/link/request.h"

enum {
    /* A command that took longer than this to arrive is no longer what the driver wants. */
    LONGEST_DELAY_MS = 500,
    /* A peer that has not asked for its snapshot for this long loses it to the next one. */
    SNAPSHOT_LEASE_MS = 1000
};

static const char *put_teleop(AnService *service, const AnLinkRequest *request,
                              AnTeleopCommand command, AnPacker *reply) {
    if (an_service_status(service)->time_ms - request->time_ms > LONGEST_DELAY_MS) return "late";
    an_remote_put_teleop(&service->shared->remote, &command);
    return an_reply_done(reply);
}

const char *an_serve_drive(AnService *service, const AnLinkRequest *request, AnPacker *reply) {
    AnTeleopCommand command = {.x = request->x, .y = request->y, .heading = request->heading};
    return put_teleop(service, request, command, reply);
}

const char *an_serve_look(AnService *service, const AnLinkRequest *request, AnPacker *reply) {
    AnTeleopCommand command = {.is_look = 1, .pan = request->pan, .tilt = request->tilt};
    return put_teleop(service, request, command, reply);
}

/* A new id asks the frame context for a snapshot, and is answered "busy" until that is made. */
const char *an_serve_snapshot(AnService *service, const AnLinkRequest *request, AnPacker *reply) {
    AnRemoteShared *remote = &service->shared->remote;
    AnSnapshotLease *lease = &service->snapshot;
    uint32_t now_ms = an_service_status(service)->time_ms;
    if (request->item == AN_SNAPSHOT_NONE || request->item >= AN_SNAPSHOT_KINDS) return "unknown";
    if (!request->id) return "malformed";
    if (request->id != lease->id) {
        if (request->offset) return "interrupted";
        if (lease->is_held && now_ms - lease->asked_ms < SNAPSHOT_LEASE_MS) return "busy";
        *lease = (AnSnapshotLease){.id = request->id, .is_held = true};
        an_remote_set_wanted(remote, (AnSnapshotKind)request->item);
    }
    lease->asked_ms = now_ms;
    if (an_remote_wanted(remote)) return "busy";
    if (request->offset > remote->snapshot_size) return "malformed";
    uint32_t left = remote->snapshot_size - request->offset, size = request->size;
    if (size > AN_CHUNK_BYTES) size = AN_CHUNK_BYTES;
    if (size > left) size = left;
    lease->is_held = size < left;
    an_pack_map(reply, 2);
    an_reply_uint(reply, "size", remote->snapshot_size);
    an_pack_text(reply, "data");
    an_pack_bytes(reply, (const uint8_t *)remote->snapshot + request->offset, size);
    return 0;
}

/* Events from number `offset` on, each as packed bytes. They are empty for one that is lost. */
const char *an_serve_events(AnService *service, const AnLinkRequest *request, AnPacker *reply) {
    const AnRemoteShared *remote = &service->shared->remote;
    uint32_t end = remote->event_count, first = request->offset < end ? request->offset : end;
    if (end - first > AN_KEPT_EVENTS) first = end - AN_KEPT_EVENTS;
    an_pack_map(reply, 3);
    an_reply_uint(reply, "run", service->shared->run);
    an_reply_uint(reply, "next", end);
    an_pack_text(reply, "events");
    an_pack_array(reply, end - first);
    for (uint32_t number = first; number < end; number++) {
        AnPackedEvent event;
        bool is_whole = an_remote_read_event(remote, number, &event);
        an_pack_bytes(reply, event.bytes, is_whole ? event.size : 0);
    }
    return 0;
}
