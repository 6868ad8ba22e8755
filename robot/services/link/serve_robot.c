/* Watching the robot and pressing its buttons. */
#include "robot/services/link/request.h"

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

const char *an_serve_status(AnService *service, const AnLinkRequest *request, AnPacker *reply) {
    (void)request;
    const AnShared *shared = service->shared;
    AnTelemetry fresh;
    if (an_shared_read_telemetry(shared, &fresh)) service->telemetry = fresh;
    const AnStatus *status = &service->telemetry.status;
    an_pack_map(reply, 17);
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

const char *an_serve_press(AnService *service, const AnLinkRequest *request, AnPacker *reply) {
    if (request->behaviour >= AN_BEHAVIOURS) return "unknown";
    if (an_service_has_done(service, request->id)) return an_reply_done(reply);
    if (!an_shared_put_press(service->shared, (int32_t)request->behaviour)) return "busy";
    an_service_note_done(service, request->id);
    return an_reply_done(reply);
}
