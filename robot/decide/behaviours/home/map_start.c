#include "robot/decide/behaviours/home/map_start.h"

enum { DECIDING, CALIBRATING, FINDING, BEGUN };
enum { MOST_MOVES = 2 }; /* to find itself; an owner who stands by can carry it to a known place */

static AnOutcome begin(AnMapStart *start, AnRequest *request) {
    an_halt(request);
    an_request_command(request, AN_COMMAND_START_VISION, AN_VISION_LOCALIZE);
    an_request_command(request, AN_COMMAND_BEGIN_MAP, 0);
    start->is_new = start->stage != FINDING;
    start->stage = BEGUN;
    return AN_OUTCOME_RUNNING;
}

AnOutcome an_map_start_step(AnMapStart *start, const AnWorldModel *world, AnRequest *request) {
    AnOutcome outcome = AN_OUTCOME_DONE;
    int32_t mode = world->home.mode;
    if (mode == AN_HOME_BEING_MAPPED) return AN_OUTCOME_DONE;
    if (start->stage == BEGUN)
        return AN_OUTCOME_UNLEARNED; /* the home's map has no room for more */
    if (start->stage == DECIDING && mode == AN_HOME_IN_USE) start->stage = FINDING;
    if (start->stage == DECIDING && !world->vision.is_calibrated_here) start->stage = CALIBRATING;
    if (start->stage == FINDING)
        outcome = an_finding_step(&start->finding, world, request, MOST_MOVES);
    if (start->stage == CALIBRATING)
        outcome = an_calibration_step(&start->calibration, world, request, false);
    return outcome == AN_OUTCOME_DONE ? begin(start, request) : outcome;
}

AnOutcome an_first_steps(AnMapStart *start, const AnWorldModel *world, AnRequest *request) {
    if (!start->is_new) return AN_OUTCOME_DONE;
    request->motion.floor_is_known = false;
    AnOutcome outcome = an_measure_stride_step(&start->stride, world, request);
    if (outcome != AN_OUTCOME_DONE) return outcome;
    an_request_command(request, AN_COMMAND_START_VISION, AN_VISION_LOCALIZE);
    start->is_new = false;
    return AN_OUTCOME_DONE;
}

void an_request_map_end(AnRequest *request) {
    an_halt(request);
    an_request_command(request, AN_COMMAND_END_MAP, 0);
    an_request_command(request, AN_COMMAND_SAVE, AN_ITEM_ROOM);
}

AnOutcome an_start_map(void *state, const AnWorldModel *world, AnRequest *request) {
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
