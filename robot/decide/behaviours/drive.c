/* Commands only steer this behaviour, and never start it. So once a hazard or a hand on the head
   has ended it, a stream of commands that goes on moves nothing. */
#include "robot/decide/behaviours/drive.h"

#include "native/base/maths.h"
#include "robot/decide/skills/look.h"

enum {
    /* With the braking and the joints' delay, it then stands half a second after the command. */
    COMMAND_LIFE_MS = 224,
    PATIENCE_MS = 30000 /* without a command, the driver has gone */
};
/* Speed for each metre of free way, in 1/s: it comes to rest before it touches. */
#define APPROACH_GAIN 2.0f
/* Metres of free way that are looked for: at full speed, more would not slow it. */
#define LOOK_AHEAD 0.4f
/* Metres of free way under which the driver is told that it is held up. */
#define HELD_UP 0.02f
/* Radians to either side that the head sweeps while it maps, so that the map sees all round. */
#define MAPPING_REACH (70.0f * AN_DEGREE)

/* The floor guard checks the floor ahead by itself, but the head cannot look beside or behind. */
static bool is_unchecked(const AnWorldModel *world, AnPose velocity) {
    if (world->configuration.robot.floor_check != AN_FLOOR_BY_HEAD) return false;
    if (velocity.x > an_abs(velocity.y)) return false;
    if (!world->floor.may_turn && velocity.x == 0.0f) return true;
    return an_floor_reach_toward(&world->floor, world->body.odometry, velocity, HELD_UP) < HELD_UP;
}

/* Slows a walk toward an obstacle. Turning on the spot, and walking away, stay free. */
static AnPose safe_velocity(AnDriving *driving, const AnWorldModel *world, AnRequest *request) {
    AnPose velocity = world->teleop.velocity, way = world->body.odometry;
    float speed = an_hypot(velocity.x, velocity.y);
    if (speed == 0.0f) return velocity;
    way.heading += an_atan2(velocity.y, velocity.x);
    float room = an_obstacles_clearance(&world->obstacles, way, LOOK_AHEAD);
    if (room < HELD_UP && !driving->is_held_up)
        an_request_event(request, AN_NOTE, "held_up", "something is in the way", 0);
    bool is_unsafe = is_unchecked(world, velocity);
    if (is_unsafe && !driving->is_held_up)
        an_request_event(request, AN_NOTE, "unchecked_floor",
                         "it cannot see the floor there: turn, and walk forward", 0);
    driving->is_held_up = room < HELD_UP || is_unsafe;
    float share = driving->is_held_up ? 0.0f : an_min(APPROACH_GAIN * room / speed, 1.0f);
    return (AnPose){share * velocity.x, share * velocity.y, velocity.heading};
}

AnOutcome an_drive(void *state, const AnWorldModel *world, AnRequest *request) {
    AnDriving *driving = state;
    const AnTeleop *teleop = &world->teleop;
    AnMotionRequest *motion = &request->motion;
    /* What was said before this behaviour began does not count. */
    int32_t running_ms = an_count_batch(&driving->running_ms);
    bool is_fresh = teleop->silent_ms < an_min_int(running_ms, COMMAND_LIFE_MS);
    bool has_gaze = teleop->has_gaze && teleop->silent_ms < running_ms;
    if (an_min_int(running_ms, teleop->silent_ms) > PATIENCE_MS) return AN_OUTCOME_DONE;

    AnPose still = {0.0f, 0.0f, 0.0f};
    AnPose *velocity = &motion->velocity;
    *velocity = is_fresh ? safe_velocity(driving, world, request) : still;
    motion->is_braking = velocity->x == 0.0f && velocity->y == 0.0f && velocity->heading == 0.0f;
    motion->pan = has_gaze ? teleop->pan : 0.0f;
    motion->tilt = has_gaze ? teleop->tilt : world->configuration.robot.head_tilt_deg * AN_DEGREE;
    an_sweep_head(world, request, world->map.is_mapping && !has_gaze ? MAPPING_REACH : 0.0f);
    request->progress_percent = 100; /* tells the driver that it stands, and takes commands */
    return AN_OUTCOME_RUNNING;
}
