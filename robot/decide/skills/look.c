#include "robot/decide/skills/look.h"

#include "native/base/maths.h"
#include "robot/decide/skills/steering.h"

enum { STARTING, STOPPING, SWEEPING, SWEPT, TURNING };
enum {
    LONGEST_TURN_MS = 8000, /* twice what half a turn takes */
    PROMISING_MS = 400,     /* confident for this long in a sweep, it was no chance match */
    LINGER_MS = 3200,       /* one sweep there and back */
    SWEEPS_PER_TURN = 3     /* each covers 230 degrees, so every direction is seen about twice */
};

void an_sweep_head(const AnWorldModel *world, AnRequest *request, float reach) {
    request->motion.scan_reach = reach;
    request->motion.scan_speed = world->configuration.robot.head_speed_deg_s * AN_DEGREE;
}

/* A partial map corrects a turn; a localizer that is still searching would only disturb it. */
static float heading(const AnWorldModel *world) {
    bool is_learning = world->map.state == AN_ROOM_LEARNING;
    return is_learning ? world->estimate.pose.heading : world->body.odometry.heading;
}

bool an_look_step(AnLook *look, const AnWorldModel *world, AnRequest *request, float turn) {
    an_sweep_head(world, request, AN_PI);
    an_halt(request);
    switch (look->stage) {
    case STARTING:
        look->textured_before = world->vision.textured_frames;
        look->stage = STOPPING;
        break;
    case STOPPING:
        look->ends_before = world->body.sweeps;
        if (!world->body.is_walking) look->stage = SWEEPING;
        break;
    case SWEEPING:
        if (world->body.sweeps - look->ends_before < 2) break;
        look->sweeps++;
        look->stage = SWEPT;
        return true;
    case SWEPT:
        look->turn_to = heading(world) + turn;
        look->turned_ms = 0;
        look->stage = TURNING;
        break;
    case TURNING:
        if (an_turn_by(request, an_wrap(look->turn_to - heading(world))) ||
            an_count_batch(&look->turned_ms) > LONGEST_TURN_MS)
            look->stage = STOPPING;
        break;
    }
    return false;
}

bool an_look_has_seen(const AnLook *look, const AnWorldModel *world) {
    return world->vision.textured_frames != look->textured_before;
}

bool an_look_is_round(const AnLook *look) {
    return look->sweeps == SWEEPS_PER_TURN && look->stage == TURNING && !look->turned_ms;
}

AnOutcome an_relocalize_step(AnLook *look, const AnWorldModel *world, AnRequest *request) {
    bool has_seen = an_look_has_seen(look, world), is_found = has_seen && world->estimate.confident;
    if (look->stage == SWEEPING && is_found) an_count_batch(&look->confident_ms);
    if (look->stage == SWEPT) {
        if (is_found) return AN_OUTCOME_DONE;
        /* The sweep may have ended on a bare wall, and the way back will tell. */
        if (look->confident_ms > PROMISING_MS && an_count_batch(&look->lingered_ms) < LINGER_MS)
            return AN_OUTCOME_RUNNING;
        if (!has_seen && look->sweeps >= 2) return AN_OUTCOME_BLIND;
        if (look->sweeps == 2 * SWEEPS_PER_TURN) {
            if (world->estimate.has_twin)
                an_request_event(request, AN_WARNING, "symmetric",
                                 "the room looks the same in two directions", 0);
            return AN_OUTCOME_LOST;
        }
        /* A second turn starts afresh, in case the first has settled on something wrong. */
        if (look->sweeps == SWEEPS_PER_TURN) an_request_command(request, AN_COMMAND_FORGET_POSE, 0);
        look->confident_ms = look->lingered_ms = 0;
    }
    an_look_step(look, world, request, AN_TWO_PI / SWEEPS_PER_TURN);
    return AN_OUTCOME_RUNNING;
}
