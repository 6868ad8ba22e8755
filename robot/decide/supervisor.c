#include "robot/decide/supervisor.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"

enum {
    STICK_TIMEOUT_MS = 120000, /* to finish and save a home; a stick's speed is not documented */
    LAST_TURN_MS = 15000,      /* nearly twice what it takes */
    CAMERA_TIMEOUT_MS = 1000,  /* 30 frames in a row are missing */
    HANDS_OFF_MS = 2000 /* from being put down to walking back, so that the hands are clear */
};

static const AnBehaviour *present(const AnSupervisor *supervisor) {
    return &an_behaviours[supervisor->activity.behaviour];
}

void an_supervisor_end(AnSupervisor *supervisor, const AnWorldModel *world, AnRequest *request,
                       AnOutcome outcome) {
    AnActivity *activity = &supervisor->activity;
    activity->shown_outcome = outcome;
    supervisor->waited_ms = 0;
    if (outcome != AN_OUTCOME_DONE && outcome != AN_OUTCOME_LIFTED)
        supervisor->to_resume = AN_DO_IDLE;
    if (activity->behaviour == AN_DO_IDLE) return;

    if (supervisor->has_begun && present(supervisor)->leave)
        present(supervisor)->leave(&supervisor->state, world, request);
    an_request_command(request, AN_COMMAND_START_VISION, AN_VISION_LOCALIZE);
    request->motion =
        (AnMotionRequest){.posture = request->motion.posture, .tilt = request->motion.tilt};
    supervisor->has_begun = supervisor->has_met_drop = false;
    activity->previous = activity->behaviour;
    activity->behaviour = AN_DO_IDLE;
    activity->outcome = outcome;
    activity->ended++;
}

static void start(AnSupervisor *supervisor, const AnWorldModel *world, int32_t behaviour,
                  AnRequest *request) {
    const AnBodyState *body = &world->body;
    an_supervisor_end(supervisor, world, request, AN_OUTCOME_STOPPED);
    /* A touch on the head also stops it halfway through getting up or lying down. */
    if (behaviour == AN_DO_IDLE && body->motors_on && !body->is_standing && !body->is_lifted)
        request->motion.posture = AN_POSTURE_FREEZE;
    if (!an_behaviours[behaviour].step) return;

    an_clear(&supervisor->state, sizeof supervisor->state);
    an_clear(&supervisor->last_turn, sizeof supervisor->last_turn);
    supervisor->was_carried = false;
    supervisor->to_resume = an_behaviours[behaviour].resumes ? behaviour : AN_DO_IDLE;
    supervisor->activity.behaviour = behaviour;
    request->progress_percent = 0;
}

static bool is_learned(const AnWorldModel *world, int32_t needs) {
    const AnMapState *map = &world->map;
    bool has_place = an_world_has_place(world, world->configuration.robot.place - 1);
    return (!(needs & AN_NEEDS_ROOM) || map->state == AN_ROOM_KNOWN) &&
           (!(needs & AN_NEEDS_POSITION) || map->tells_position) &&
           (!(needs & AN_NEEDS_HOME) || map->is_home) && (!(needs & AN_NEEDS_PLACE) || has_place);
}

static AnOutcome prepare(AnSupervisor *supervisor, const AnWorldModel *world, AnRequest *request) {
    int32_t needs = present(supervisor)->needs;
    if (world->store.is_busy)
        return supervisor->waited_ms > STICK_TIMEOUT_MS ? AN_OUTCOME_STICK_FAILED
                                                        : AN_OUTCOME_RUNNING;
    /* A map that is being made is ended for whoever needs a whole one, or a robot that was carried.
     */
    if (world->map.is_mapping && ((needs & AN_NEEDS_ROOM) || (needs && world->home.is_astray))) {
        bool may_turn = (needs & AN_NEEDS_FEET) && !world->home.is_astray &&
                        an_is_on_feet(&world->body) && supervisor->waited_ms < LAST_TURN_MS;
        if (may_turn && !an_last_turn_step(&supervisor->last_turn, world, request))
            return AN_OUTCOME_RUNNING;
        an_request_map_end(request);
        return AN_OUTCOME_RUNNING;
    }
    if (world->home.has_failed && !supervisor->has_reloaded) {
        supervisor->has_reloaded = true;
        an_request_event(request, AN_FAULT, "no_map", "the walk showed too little to make a map of",
                         0);
        an_request_command(request, AN_COMMAND_LOAD, AN_ITEM_ROOM);
        return AN_OUTCOME_BLIND;
    }
    if (!is_learned(world, needs)) return AN_OUTCOME_UNLEARNED;
    if (needs & AN_NEEDS_FEET) {
        request->motion.posture = AN_POSTURE_STAND;
        request->motion.stays_in_place = (needs & AN_NEEDS_TO_STAY) != 0;
        request->motion.tilt = world->configuration.robot.head_tilt_deg * AN_DEGREE;
    }
    bool is_in_home = world->map.is_home && present(supervisor)->step_in_home;
    supervisor->step = is_in_home ? present(supervisor)->step_in_home : present(supervisor)->step;
    supervisor->has_begun = !(needs & AN_NEEDS_FEET) || an_is_on_feet(&world->body);
    return AN_OUTCOME_RUNNING;
}

static AnOutcome advance(AnSupervisor *supervisor, const AnWorldModel *world, AnRequest *request) {
    bool moves = present(supervisor)->needs & AN_NEEDS_FEET;
    /* In a home, the floor guard stops it at a drop, and the planner finds another way. */
    bool may_go_round = world->body.hazard == AN_OUTCOME_DROP && world->map.is_home;
    if (moves && world->body.hazard != AN_OUTCOME_RUNNING && !may_go_round)
        return (AnOutcome)world->body.hazard;
    if (!supervisor->has_begun) return prepare(supervisor, world, request);
    if (moves && world->store.is_replacing) return AN_OUTCOME_STOPPED;
    if (moves && world->vision.unseen_ms > CAMERA_TIMEOUT_MS) return AN_OUTCOME_BLIND;
    if (!supervisor->has_met_drop) {
        AnOutcome outcome = supervisor->step(&supervisor->state, world, request);
        if (outcome != AN_OUTCOME_DROP) return outcome;
    }
    /* A robot that falls or is lifted sees no floor either, and that is the cause to report. */
    supervisor->has_met_drop = world->body.is_unsteady;
    an_halt(request);
    return supervisor->has_met_drop ? AN_OUTCOME_RUNNING : AN_OUTCOME_DROP;
}

static void idle(AnSupervisor *supervisor, const AnWorldModel *world, AnRequest *request) {
    const AnSettings *settings = &world->configuration.robot;
    int32_t hazard = world->body.hazard;
    if (hazard != AN_OUTCOME_RUNNING) {
        if (supervisor->activity.shown_outcome != hazard && hazard != AN_OUTCOME_LIFTED)
            an_request_event(request, AN_FAULT, "limp", "fallen or jammed: the motors are off", 0);
        an_supervisor_end(supervisor, world, request, (AnOutcome)hazard);
        supervisor->was_carried = hazard == AN_OUTCOME_LIFTED;
    } else if (supervisor->was_carried && supervisor->waited_ms >= HANDS_OFF_MS) {
        supervisor->was_carried = false;
        supervisor->activity.shown_outcome = AN_OUTCOME_STOPPED;
        if (supervisor->to_resume && settings->after_carrying == AN_CARRIED_RESUME &&
            an_is_on_feet(&world->body))
            start(supervisor, world, supervisor->to_resume, request);
    } else if (supervisor->waited_ms >= 1000 * settings->rest_after_s && world->map.is_mapping) {
        an_request_map_end(request); /* lying down would lose its place in the map */
    } else if (supervisor->waited_ms >= 1000 * settings->rest_after_s) {
        request->motion.posture = AN_POSTURE_LIE;
    }
}

void an_supervisor_step(AnSupervisor *supervisor, const AnWorldModel *world, int32_t wanted,
                        AnRequest *request) {
    an_count_batch(&supervisor->waited_ms);
    supervisor->has_reloaded &= world->home.has_failed;
    if (wanted >= 0 && wanted < AN_BEHAVIOURS) {
        start(supervisor, world, wanted, request);
        /* The new behaviour waits a batch, until the world shows what the old one left behind. */
        if (supervisor->activity.behaviour != AN_DO_IDLE) return;
    }
    if (supervisor->activity.behaviour == AN_DO_IDLE) {
        idle(supervisor, world, request);
        return;
    }
    AnOutcome outcome = advance(supervisor, world, request);
    if (outcome != AN_OUTCOME_RUNNING) an_supervisor_end(supervisor, world, request, outcome);
}
