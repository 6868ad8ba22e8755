#include "robot/act/act.h"

#include "native/base/maths.h"
#include "native/camera/exposure.h"

enum {
    MOST_AHEAD_MS = 96, /* three batches: no command waits longer to be played */
    FLUORESCENT = 3     /* OPEN-R's white balance for 5000 K, between lamps and daylight */
};

void an_act(AnAct *act, const AnWorldModel *world, const AnMotionRequest *request,
            AnActuators *actuators, AnMotionReport *report) {
    const AnBodyState *body = &world->body;
    AnMotion *motion = &act->motion;
    if (!body->motors_on) an_motion_start(motion, &body->sample);
    AnMotionRequest safe = an_floor_guard(&act->floor_guard, world, *request);
    /* The first batch with the motors on holds the joints where they are, so that none jerks. */
    if (!body->motors_on || body->is_lifted) safe.posture = AN_POSTURE_FREEZE;
    safe.tilt -= world->calibration.tilt_deg * AN_DEGREE;
    AnWalkSettings walk = an_body_walk(&world->calibration, &world->configuration.walk);

    /* Batches are played back to back, unless the last one has run out. */
    if (act->play_ms - body->sample.time_ms > MOST_AHEAD_MS) act->play_ms = body->sample.time_ms;
    for (int32_t tick = 0; tick < AN_BATCH_TICKS; tick++) {
        act->play_ms += AN_TICK_MS;
        an_motion_step(motion, &walk, &safe);
        an_joints_write(&motion->joints, actuators->joints[tick]);
        report->ticks[tick] = (AnMotionSample){act->play_ms, motion->odometry, motion->joints};
    }
    report->sweeps = motion->sweeps;
    report->glance = act->floor_guard.glance;
    report->is_stopped_by_drop = act->floor_guard.is_stopped_by_drop;
    report->motors_on = body->motors_on || request->posture == AN_POSTURE_STAND;
    report->is_standing = an_motion_is_standing(motion);
    report->is_walking = an_motion_is_walking(motion);
    report->is_lying = an_motion_is_lying(motion);

    AnExposure exposure = an_exposure_of_level(world->vision.exposure_level);
    actuators->camera = (AnCameraSettings){exposure.shutter, exposure.gain, FLUORESCENT};
    actuators->motors_on = report->motors_on;
}
