/* Watching the robot and pressing its buttons. */
#include "native/base/bytes.h"
#include "native/base/maths.h"
#include "robot/services/link/request.h"

enum { FURTHEST_MM = 100000, FULL_TURN_MRAD = 6284 }; /* beyond any home, and any heading */

static void reply_pose(AnPacker *reply, const char *key, AnPose pose) {
    an_pack_text(reply, key);
    an_pack_array(reply, 3);
    an_pack_float(reply, pose.x);
    an_pack_float(reply, pose.y);
    an_pack_float(reply, pose.heading);
}

static void reply_float(AnPacker *reply, const char *key, float value) {
    an_pack_text(reply, key);
    an_pack_float(reply, value);
}

const AnStatus *an_service_status(AnService *service) {
    AnTelemetry fresh;
    if (an_shared_read_telemetry(service->shared, &fresh)) service->telemetry = fresh;
    return &service->telemetry.status;
}

const char *an_serve_status(AnService *service, const AnLinkRequest *request, AnPacker *reply) {
    (void)request;
    const AnShared *shared = service->shared;
    const AnStatus *status = an_service_status(service);
    an_pack_map(reply, 20);
    an_reply_uint(reply, "events", shared->remote.event_count);
    an_reply_uint(reply, "is_home", (uint32_t)service->telemetry.is_home);
    an_reply_uint(reply, "is_mapping", (uint32_t)service->telemetry.is_mapping);
    an_reply_uint(reply, "run", shared->run);
    an_reply_uint(reply, "damaged", shared->damaged);
    an_reply_uint(reply, "lost_bytes", shared->log.lost);
    an_reply_uint(reply, "time_ms", status->time_ms);
    an_reply_uint(reply, "behaviour", (uint32_t)status->behaviour);
    an_reply_uint(reply, "ended", (uint32_t)status->ended);
    an_reply_uint(reply, "previous", (uint32_t)status->previous);
    an_reply_uint(reply, "outcome", (uint32_t)status->outcome);
    an_reply_uint(reply, "progress_percent", (uint32_t)status->progress_percent);
    an_reply_uint(reply, "battery_percent", (uint32_t)status->battery_percent);
    an_reply_uint(reply, "spots", (uint32_t)status->spots);
    an_reply_uint(reply, "confident", (uint32_t)status->confident);
    reply_pose(reply, "pose", status->pose);
    reply_pose(reply, "goal", status->goal);
    reply_float(reply, "heading_spread", status->heading_spread);
    reply_float(reply, "position_spread", status->position_spread);
    an_pack_text(reply, "belief");
    an_pack_bytes(reply, service->telemetry.belief, AN_BELIEF_BINS);
    return 0;
}

static bool is_within(int32_t value, int32_t limit) {
    return value >= -limit && value <= limit;
}

/* Returns false if they make no sense. */
static bool read_arguments(const AnLinkRequest *request, AnRemote *remote) {
    uint32_t letters = request->name.kind == AN_TOKEN_TEXT ? request->name.value : 0;
    if (letters >= AN_REMOTE_NAME_BYTES || request->place > INT32_MAX ||
        !is_within(request->x, FURTHEST_MM) || !is_within(request->y, FURTHEST_MM) ||
        !is_within(request->heading, FULL_TURN_MRAD))
        return false;
    *remote = (AnRemote){.place = (int32_t)request->place - 1,
                         .has_pose = request->has_pose != 0,
                         .has_heading = request->has_heading != 0,
                         .pose = {0.001f * (float)request->x, 0.001f * (float)request->y,
                                  an_wrap(0.001f * (float)request->heading)}};
    if (letters) an_copy(remote->name, request->name.data, letters);
    return true;
}

const char *an_serve_press(AnService *service, const AnLinkRequest *request, AnPacker *reply) {
    if (request->behaviour >= AN_BEHAVIOURS) return "unknown";
    AnRemote arguments;
    if (!read_arguments(request, &arguments)) return "malformed";
    if (an_service_has_done(service, request->id)) return an_reply_done(reply);
    if (!an_shared_put_press(service->shared, (int32_t)request->behaviour, &arguments))
        return "busy";
    an_service_note_done(service, request->id);
    return an_reply_done(reply);
}
