#include "robot/decide/behaviours/home/map_start.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"

enum { DECIDING, CALIBRATING, MEASURING, BACKING, TURNING, FINDING, BEGUN };
enum { MOST_MOVES = 2 }; /* to find itself; an owner who stands by can carry it to a known place */

enum { BACKING_MS = 10000 }; /* three times what it takes */
/* Metres and radians from home at which the way back ends, and 1/s for each unit of error. */
#define BACK_DISTANCE 0.006f
#define BACK_ANGLE (0.7f * AN_DEGREE)
#define GAIN 2.0f

static AnOutcome begin(AnMapStart *start, AnRequest *request) {
    an_halt(request);
    an_request_command(request, AN_COMMAND_START_VISION, AN_VISION_LOCALIZE);
    an_request_command(request, AN_COMMAND_BEGIN_MAP, 0);
    start->stage = BEGUN;
    return AN_OUTCOME_RUNNING;
}

/* A map takes its metre from odometry, so the stride is measured first. */
static AnOutcome begin_measuring(AnMapStart *start, const AnWorldModel *world, AnRequest *request) {
    if (start->stays) return begin(start, request);
    an_request_command(request, AN_COMMAND_START_VISION, AN_VISION_LOCALIZE);
    start->home = world->body.odometry;
    start->stride_scale = world->calibration.stride_scale;
    start->stage = MEASURING;
    return AN_OUTCOME_RUNNING;
}

static AnOutcome measure_stride(AnMapStart *start, const AnWorldModel *world, AnRequest *request) {
    request->motion.floor_is_known = false;
    AnOutcome outcome = an_measure_stride_step(&start->stride, world, request);
    if (outcome != AN_OUTCOME_DONE) return outcome;
    an_request_command(request, AN_COMMAND_START_VISION, AN_VISION_LOCALIZE);
    AnPose way = an_pose_between(world->body.odometry, start->home);
    float correction = world->calibration.stride_scale / start->stride_scale;
    way.x *= correction, way.y *= correction;
    start->home = an_pose_compose(world->body.odometry, way);
    an_clear(&start->stride, sizeof start->stride);
    start->stage = BACKING, start->stage_ms = 0;
    return AN_OUTCOME_RUNNING;
}

/* Goes back to home, and ends turned by `aside` from the way that it faced there. */
static AnOutcome back_to_home(AnMapStart *start, const AnWorldModel *world, AnRequest *request,
                              float aside) {
    AnPose way = an_pose_between(world->body.odometry, start->home);
    way.heading = an_wrap(way.heading + aside);
    bool is_there = an_hypot(way.x, way.y) < BACK_DISTANCE && an_abs(way.heading) < BACK_ANGLE;
    bool is_late = an_count_batch(&start->stage_ms) > BACKING_MS;
    request->motion.floor_is_known = !is_there && !is_late; /* it has just stood there */
    request->motion.velocity = (AnPose){GAIN * way.x, GAIN * way.y, GAIN * way.heading};
    return is_there || is_late ? AN_OUTCOME_DONE : AN_OUTCOME_RUNNING;
}

/* Boards that run along the walk do not show the stride, so it tries once more across them. */
static AnOutcome after_walk(AnMapStart *start, const AnWorldModel *world, AnRequest *request) {
    float aside = start->is_aside ? 0.5f * AN_PI : 0.0f;
    if (back_to_home(start, world, request, aside) == AN_OUTCOME_RUNNING) return AN_OUTCOME_RUNNING;
    start->stage_ms = 0;
    if (start->stage == TURNING) {
        if (!start->is_aside) return begin(start, request);
        start->stage = MEASURING;
        return AN_OUTCOME_RUNNING;
    }
    bool is_wanted = world->configuration.robot.self_calibration == AN_CALIBRATE_FULL &&
                     !an_body_has(&world->calibration, &world->calibration.stride_scale);
    if (!start->is_aside && !is_wanted) return begin(start, request);
    start->is_aside = !start->is_aside;
    start->stage = TURNING;
    return AN_OUTCOME_RUNNING;
}

AnOutcome an_map_start_step(AnMapStart *start, const AnWorldModel *world, AnRequest *request) {
    AnOutcome outcome = AN_OUTCOME_DONE;
    int32_t mode = world->home.mode;
    if (mode == AN_HOME_BEING_MAPPED) return AN_OUTCOME_DONE;
    if (start->stage == BEGUN)
        return AN_OUTCOME_UNLEARNED; /* the home's map has no room for more */
    if (start->stage == DECIDING && mode == AN_HOME_IN_USE) start->stage = FINDING;
    if (start->stage == DECIDING && world->vision.is_calibrated_here)
        return begin_measuring(start, world, request);
    if (start->stage == DECIDING) start->stage = CALIBRATING;
    if (start->stage == FINDING)
        outcome = an_finding_step(&start->finding, world, request, MOST_MOVES);
    if (start->stage == MEASURING) return measure_stride(start, world, request);
    if (start->stage == BACKING || start->stage == TURNING)
        return after_walk(start, world, request);
    if (start->stage == CALIBRATING) {
        outcome = an_calibration_step(&start->calibration, world, request, false);
        if (outcome == AN_OUTCOME_DONE) return begin_measuring(start, world, request);
    }
    return outcome == AN_OUTCOME_DONE ? begin(start, request) : outcome;
}

bool an_last_turn_step(AnFullTurn *turn, const AnWorldModel *world, AnRequest *request) {
    request->motion.posture = AN_POSTURE_STAND;
    request->motion.tilt = world->configuration.robot.head_tilt_deg * AN_DEGREE;
    return world->home.is_full || an_full_turn_step(turn, world, request);
}

void an_request_map_end(AnRequest *request) {
    an_halt(request);
    an_request_command(request, AN_COMMAND_END_MAP, 0);
    an_request_command(request, AN_COMMAND_SAVE, AN_ITEM_ROOM);
}

AnOutcome an_start_map(void *state, const AnWorldModel *world, AnRequest *request) {
    ((AnMapStart *)state)->stays = true;
    return an_map_start_step(state, world, request);
}

AnOutcome an_end_map(void *state, const AnWorldModel *world, AnRequest *request) {
    (void)state, (void)request;
    return an_store_outcome(&world->store, AN_ITEM_ROOM);
}

void an_map_start_leave(void *state, const AnWorldModel *world, AnRequest *request) {
    AnMapStart *start = state;
    if (start->stage == CALIBRATING) an_calibrate_leave(&start->calibration, world, request);
}
