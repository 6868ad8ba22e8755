#include "robot/decide/behaviours/navigate.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"

enum { FORGETTING, LOOKING, TURNING_BACK, LOOKING_AGAIN, SAVING };
enum { LAST_LOOK_MS = 3200 }; /* one more sweep there and back */
/* Radians above the horizon: beacons stand on the floor, and are about as high as the camera. */
#define BEACON_TILT (5.0f * AN_DEGREE)

AnOutcome an_go_home(void *state, const AnWorldModel *world, AnRequest *request) {
    return an_travel_step(state, world, request, (AnPose){0.0f, 0.0f, 0.0f});
}

AnOutcome an_go_to_place(void *state, const AnWorldModel *world, AnRequest *request) {
    int32_t place = world->configuration.robot.place - 1;
    return an_travel_step(state, world, request, world->map.metadata.places[place]);
}

AnOutcome an_hold_heading(void *state, const AnWorldModel *world, AnRequest *request) {
    AnOutcome outcome = an_face_step(state, world, request, world->map.metadata.heading);
    request->progress_percent = outcome == AN_OUTCOME_DONE ? 100 : 0;
    return outcome == AN_OUTCOME_DONE ? AN_OUTCOME_RUNNING : outcome;
}

AnOutcome an_walk_among_beacons(void *state, const AnWorldModel *world, AnRequest *request) {
    AnBeaconWalk *walk = state;
    walk->navigation.is_near_goal = true; /* beacons are seen from anywhere on their field */
    if (walk->has_started)
        return an_travel_step(&walk->navigation, world, request, world->vision.field_centre);
    an_request_command(request, AN_COMMAND_START_VISION, AN_VISION_BEACONS);
    request->motion.tilt = BEACON_TILT;
    walk->has_started = true;
    return AN_OUTCOME_RUNNING;
}

/* The log records the estimate with the outcome. */
AnOutcome an_localize(void *state, const AnWorldModel *world, AnRequest *request) {
    AnLocalizing *localizing = state;
    if (localizing->stage == FORGETTING) {
        an_request_command(request, AN_COMMAND_FORGET_POSE, 0);
    }
    localizing->stage = LOOKING;
    request->progress_percent = 50;
    return an_relocalize_step(&localizing->look, world, request);
}

/* Finds the pose in which it was put down. It may have to turn to find itself; then it turns back
   the way that it came, which cancels the error in odometry's scale, and looks once more. */
static AnOutcome find_first_pose(AnLocalizing *localizing, const AnWorldModel *world,
                                 AnRequest *request) {
    float heading = world->body.odometry.heading;
    if (localizing->stage != FORGETTING)
        localizing->turned = an_flush(localizing->turned + an_wrap(heading - localizing->heading));
    localizing->heading = heading;
    if (localizing->stage <= LOOKING) {
        AnOutcome outcome = an_localize(localizing, world, request);
        if (outcome != AN_OUTCOME_DONE || localizing->look.sweeps == 1) return outcome;
        an_clear(&localizing->look, sizeof localizing->look);
        localizing->stage = TURNING_BACK;
    } else if (localizing->stage == TURNING_BACK) {
        if (an_turn_by(request, -localizing->turned)) localizing->stage = LOOKING_AGAIN;
    } else if (world->estimate.confident && localizing->look.sweeps) {
        return AN_OUTCOME_DONE;
    } else if (localizing->look.sweeps) {
        if (an_count_batch(&localizing->look.lingered_ms) > LAST_LOOK_MS) return AN_OUTCOME_LOST;
    } else {
        an_look_step(&localizing->look, world, request, 0.0f);
    }
    return AN_OUTCOME_RUNNING;
}

static AnOutcome teach(AnLocalizing *localizing, const AnWorldModel *world, AnRequest *request,
                       AnCommandKind command, int32_t place) {
    if (localizing->stage == SAVING) return an_store_outcome(&world->store, AN_ITEM_ROOM);
    AnOutcome outcome = find_first_pose(localizing, world, request);
    if (outcome != AN_OUTCOME_DONE) return outcome;
    an_request_command_at(request, command, place, world->estimate.pose);
    an_request_command(request, AN_COMMAND_SAVE, AN_ITEM_ROOM);
    an_sweep_head(world, request, 0.0f);
    localizing->stage = SAVING;
    return AN_OUTCOME_RUNNING;
}

AnOutcome an_teach_heading(void *state, const AnWorldModel *world, AnRequest *request) {
    return teach(state, world, request, AN_COMMAND_TEACH_HEADING, 0);
}

AnOutcome an_teach_place(void *state, const AnWorldModel *world, AnRequest *request) {
    return teach(state, world, request, AN_COMMAND_TEACH_PLACE,
                 world->configuration.robot.place - 1);
}

AnOutcome an_mark_place(void *state, const AnWorldModel *world, AnRequest *request) {
    const AnLocalizing *localizing = state;
    int32_t place = an_places_first_free(&world->home.places);
    if (place < 0 && localizing->stage != SAVING) return AN_OUTCOME_UNLEARNED;
    return teach(state, world, request, AN_COMMAND_TEACH_PLACE, place);
}
