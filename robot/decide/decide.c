#include "robot/decide/decide.h"

enum {
    HOME_RESERVE_PERCENT = 8, /* above switching off: seven minutes of a good battery, or 50 m */
    TIRED_MS = 3000           /* so that a dip under load does not count */
};

/* The buttons overrule the link, and a hand on the head overrules both. */
static int32_t wanted_behaviour(const AnButtonState *buttons, int32_t remote) {
    if (buttons->is_touched[AN_HEAD_TOUCH]) return AN_DO_IDLE;
    return buttons->gesture.taps != AN_NO_GESTURE ? an_behaviour_of(buttons->gesture) : remote;
}

/* While it maps a home, a place is marked or edited without ending the behaviour. The front
   button, which learns, then marks with one tap. */
static int32_t after_marking(AnSupervisor *supervisor, const AnWorldModel *world, int32_t wanted,
                             AnRequest *request) {
    AnGesture gesture = world->buttons.gesture;
    bool is_front = gesture.button == AN_BACK_FRONT && gesture.taps > 0;
    AnBehaviourTaps *take_taps = an_behaviours[supervisor->activity.behaviour].take_taps;
    if (is_front && take_taps && wanted != AN_DO_IDLE) {
        take_taps(&supervisor->state, gesture.taps);
        return AN_NO_BEHAVIOUR;
    }
    if (wanted == AN_DO_EDIT_PLACE && world->map.is_mapping) {
        an_request_command(request, AN_COMMAND_EDIT_PLACE, 0);
        return AN_NO_BEHAVIOUR;
    }
    bool marks = wanted == AN_DO_MARK_PLACE || wanted == AN_DO_TEACH_PLACE ||
                 (is_front && wanted == AN_DO_LEARN_ROOM);
    if (!marks || !world->map.is_mapping || world->home.is_astray) return wanted;
    int32_t place = an_places_first_free(&world->home.places);
    if (place < 0) {
        an_request_event(request, AN_WARNING, "no_place", "a home holds only %d places",
                         AN_MOST_PLACES);
        return AN_NO_BEHAVIOUR;
    }
    an_request_command(request, AN_COMMAND_TEACH_PLACE, place);
    an_request_event(request, AN_NOTE, "place_marked", "place %d is marked", place + 1);
    return AN_NO_BEHAVIOUR;
}

/* Returns true once, when a robot that is up and about in a home has just enough charge left. */
static bool must_go_home(AnDecide *decide, const AnWorldModel *world) {
    int32_t least = world->configuration.robot.battery_low_percent + HOME_RESERVE_PERCENT;
    bool was_due = decide->tired_ms >= TIRED_MS;
    if (world->body.battery_percent > least + 1) decide->tired_ms = 0;
    if (world->body.battery_percent > least || !world->map.is_home || !an_is_on_feet(&world->body))
        return false;
    return an_count_batch(&decide->tired_ms) >= TIRED_MS && !was_due;
}

AnActivity an_decide(AnDecide *decide, const AnWorldModel *world, int32_t remote,
                     AnRequest *request) {
    AnSupervisor *supervisor = &decide->supervisor;
    AnShutdown *shutdown = &decide->shutdown;
    if (world->body.has_gone_limp) request->motion.posture = AN_POSTURE_LIE;

    int32_t wanted =
        after_marking(supervisor, world, wanted_behaviour(&world->buttons, remote), request);
    if (must_go_home(decide, world) && wanted == AN_NO_BEHAVIOUR) {
        an_request_event(request, AN_WARNING, "tired",
                         "the battery is at %d percent: it walks home",
                         world->body.battery_percent);
        wanted = AN_DO_GO_HOME;
    }
    if (an_shutdown_begins(shutdown, &world->body))
        an_supervisor_end(supervisor, world, request, (AnOutcome)shutdown->reason);
    if (shutdown->reason)
        an_shutdown_step(shutdown, world, request);
    else
        an_supervisor_step(supervisor, world, wanted, request);

    AnActivity activity = supervisor->activity;
    activity.gesture = an_gesture_of(activity.behaviour);
    activity.may_cut_power = shutdown->is_safe;
    return activity;
}
