#include "robot/decide/decide.h"

/* The buttons overrule the link, and a hand on the head overrules both. */
static int32_t wanted_behaviour(const AnButtonState *buttons, int32_t remote) {
    if (buttons->is_touched[AN_HEAD_TOUCH]) return AN_DO_IDLE;
    return buttons->gesture.taps != AN_NO_GESTURE ? an_behaviour_of(buttons->gesture) : remote;
}

AnActivity an_decide(AnDecide *decide, const AnWorldModel *world, int32_t remote,
                     AnRequest *request) {
    AnSupervisor *supervisor = &decide->supervisor;
    AnShutdown *shutdown = &decide->shutdown;
    if (world->body.has_gone_limp) request->motion.posture = AN_POSTURE_LIE;

    if (an_shutdown_begins(shutdown, &world->body))
        an_supervisor_end(supervisor, world, request, (AnOutcome)shutdown->reason);
    if (shutdown->reason)
        an_shutdown_step(shutdown, world, request);
    else
        an_supervisor_step(supervisor, world, wanted_behaviour(&world->buttons, remote), request);

    AnActivity activity = supervisor->activity;
    activity.gesture = an_gesture_of(activity.behaviour);
    activity.may_cut_power = shutdown->is_safe;
    return activity;
}
