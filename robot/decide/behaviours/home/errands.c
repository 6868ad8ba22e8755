#include "robot/decide/behaviours/home/errands.h"

#include "native/base/bytes.h"
#include "robot/decide/skills/navigation.h"

enum { STARTING, GOING, AIMING, SAVING };
enum {
    CHOOSING_MS = 15000, /* for the owner to tap the place's number */
    AIMING_MS = 800,     /* for the head to come to the middle and be still */
    PICTURE_MS = 20000   /* for the stick to take one frame */
};

AnOutcome an_errand_step(AnErrand *errand, const AnWorldModel *world, AnRequest *request,
                         int32_t place) {
    AnPose goal = {0.0f, 0.0f, 0.0f};
    if (place != AN_NO_PLACE && !an_has_place(&world->home, place)) return AN_OUTCOME_UNLEARNED;
    if (place != AN_NO_PLACE) goal = world->home.place_poses[place];
    return an_journey_step(&errand->journey, world, request, goal, true);
}

static AnOutcome go_to_in_room(AnNavigation *navigation, const AnWorldModel *world,
                               AnRequest *request) {
    const AnRemote *remote = &world->remote;
    AnPose goal = remote->pose; /* zero, which is home, if it has none */
    if (!remote->has_pose && remote->place != AN_NO_PLACE) {
        if (!an_world_has_place(world, remote->place)) return AN_OUTCOME_UNLEARNED;
        goal = world->map.metadata.places[remote->place];
    }
    return an_travel_step(navigation, world, request, goal);
}

/* A place's number means nothing in another map, but every map has a home. */
static AnOutcome recognize(AnErrand *errand, const AnWorldModel *world, AnRequest *request) {
    AnOutcome outcome = an_recognition_step(&errand->recognition, world, request);
    if (outcome != AN_OUTCOME_DONE && outcome != AN_OUTCOME_LOST) return outcome;
    errand->journey.finding = errand->recognition.finding;
    errand->stage = GOING;
    return AN_OUTCOME_RUNNING;
}

AnOutcome an_go_to_any_home(void *state, const AnWorldModel *world, AnRequest *request) {
    AnErrand *errand = state;
    if (errand->stage == STARTING) return recognize(errand, world, request);
    return an_errand_step(errand, world, request, AN_NO_PLACE);
}

AnOutcome an_localize_in_any_home(void *state, const AnWorldModel *world, AnRequest *request) {
    AnErrand *errand = state;
    request->progress_percent = 50;
    if (an_count_batch(&errand->stage_ms) > AN_BATCH_MS)
        return an_recognition_step(&errand->recognition, world, request);
    an_request_command(request, AN_COMMAND_FORGET_POSE, 0);
    return AN_OUTCOME_RUNNING;
}

AnOutcome an_go_to_set_place(void *state, const AnWorldModel *world, AnRequest *request) {
    return an_errand_step(state, world, request, world->configuration.robot.place - 1);
}

AnOutcome an_go_to(void *state, const AnWorldModel *world, AnRequest *request) {
    AnErrand *errand = state;
    const AnRemote *remote = &world->remote;
    if (!world->map.is_home) return go_to_in_room(state, world, request);
    if (!remote->has_pose) return an_errand_step(errand, world, request, remote->place);
    return an_journey_step(&errand->journey, world, request, remote->pose, remote->has_heading);
}

void an_choose_place_taps(void *state, int32_t taps) {
    *(AnErrand *)state = (AnErrand){.stage = GOING, .place = taps - 1};
}

AnOutcome an_choose_place(void *state, const AnWorldModel *world, AnRequest *request) {
    AnErrand *errand = state;
    if (errand->stage == GOING) return an_errand_step(errand, world, request, errand->place);
    return an_count_batch(&errand->stage_ms) < CHOOSING_MS ? AN_OUTCOME_RUNNING
                                                           : AN_OUTCOME_STOPPED;
}

/* After the last place comes home. */
static void go_on_from(AnErrand *errand, const AnHomeState *home, int32_t place) {
    while (place < AN_MOST_PLACES && !an_has_place(home, place)) place++;
    errand->place = place < AN_MOST_PLACES ? place : AN_NO_PLACE;
    errand->stage = GOING;
    an_clear(&errand->journey, sizeof errand->journey);
}

static AnOutcome visit(AnErrand *errand, const AnWorldModel *world, AnRequest *request) {
    AnOutcome outcome = an_errand_step(errand, world, request, errand->place);
    if (errand->place == AN_NO_PLACE)
        return outcome == AN_OUTCOME_DONE && errand->missed ? AN_OUTCOME_BLOCKED : outcome;
    if (outcome == AN_OUTCOME_BLOCKED) {
        an_request_event(request, AN_WARNING, "place_skipped",
                         "place %d is blocked, and is left out", errand->place + 1);
        errand->missed++;
        go_on_from(errand, &world->home, errand->place + 1);
    } else if (outcome == AN_OUTCOME_DONE) {
        an_request_event(request, AN_NOTE, "place_reached", "it is at place %d", errand->place + 1);
        an_sweep_head(world, request, 0.0f);
        errand->stage = AIMING;
        errand->stage_ms = 0;
    } else {
        return outcome;
    }
    return AN_OUTCOME_RUNNING;
}

AnOutcome an_patrol(void *state, const AnWorldModel *world, AnRequest *request) {
    AnErrand *errand = state;
    int32_t stage_ms = an_count_batch(&errand->stage_ms), saved = world->vision.job_outcome;
    if (errand->stage == STARTING) {
        an_request_command(request, AN_COMMAND_BEGIN_PICTURES, 0);
        go_on_from(errand, &world->home, 0);
        return errand->place == AN_NO_PLACE ? AN_OUTCOME_UNLEARNED : AN_OUTCOME_RUNNING;
    }
    if (errand->stage == GOING) return visit(errand, world, request);
    if (errand->stage == AIMING && stage_ms >= AIMING_MS) {
        an_request_command(request, AN_COMMAND_START_VISION, AN_VISION_SAVE_PICTURE);
        errand->stage = SAVING;
    } else if (errand->stage == SAVING && (saved != AN_OUTCOME_RUNNING || stage_ms > PICTURE_MS)) {
        if (saved != AN_OUTCOME_DONE) return AN_OUTCOME_STICK_FAILED;
        an_request_command(request, AN_COMMAND_START_VISION, AN_VISION_LOCALIZE);
        go_on_from(errand, &world->home, errand->place + 1);
    }
    return AN_OUTCOME_RUNNING;
}
