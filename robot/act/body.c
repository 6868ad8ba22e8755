#include "robot/act/body.h"

#include "native/base/maths.h"

enum {
    CARRY_LIMIT_MS = 60000, /* by then it has been put down on its belly or its side */
    MOST_AHEAD_MS = 96      /* commands never wait longer than this to be played */
};

float an_floor_range(const AnWalkSettings *walk) {
    return an_chest_floor_range((AnStance){walk->walk_height_m, walk->walk_pitch_deg * AN_DEGREE});
}

bool an_body_is_afoot(const AnBody *body) {
    return body->motors_on && an_motion_is_standing(&body->motion) && !body->safety.lifted.on;
}

static void go_limp(AnBody *body) {
    AnSafety calm = {.battery_low = body->safety.battery_low};
    body->safety = calm;
    body->motors_on = body->upright = false;
    body->wish.posture = AN_POSTURE_LIE;
}

static AnOutcome hazard(const AnBody *body) {
    const AnSafety *safety = &body->safety;
    if (safety->lifted.on) return AN_OUTCOME_LIFTED; /* in the hand, any tilt is harmless */
    if (safety->fallen.on) return AN_OUTCOME_FALLEN;
    if (safety->jammed.on) return AN_OUTCOME_JAMMED;
    /* It may still turn away from an edge. */
    if (safety->drop.on && body->wish.velocity.x > 0.0f) return AN_OUTCOME_DROP;
    return AN_OUTCOME_RUNNING;
}

AnOutcome an_body_sense(AnBody *body, const AnSensors *sensors, const AnWalkSettings *walk,
                        int32_t battery_low_percent) {
    for (int32_t tick = 0; tick < AN_BATCH_TICKS; tick++)
        an_history_reading(&body->history, &sensors->samples[tick]);
    body->latest = sensors->samples[AN_BATCH_TICKS - 1];
    if (!body->safety.lifted.on) body->upright = an_body_is_afoot(body);
    AnExpectation expected = {body->motors_on, body->upright, an_history_strain(&body->history),
                              an_floor_range(walk), battery_low_percent};
    an_safety_check(&body->safety, sensors, &expected);

    AnOutcome outcome = hazard(body);
    body->carried_ms = outcome == AN_OUTCOME_LIFTED ? body->carried_ms + AN_BATCH_MS : 0;
    bool has_lain_down = body->wish.posture == AN_POSTURE_LIE && an_motion_is_lying(&body->motion);
    if (outcome == AN_OUTCOME_FALLEN || body->safety.jammed.on ||
        body->carried_ms > CARRY_LIMIT_MS || has_lain_down)
        go_limp(body);
    return outcome;
}

static AnMotionRequest permitted(const AnBody *body) {
    const AnPose still = {0.0f, 0.0f, 0.0f};
    AnMotionRequest request = body->wish;
    if (!body->motors_on || body->safety.lifted.on) request.posture = AN_POSTURE_FREEZE;
    if (body->safety.no_floor.on && request.velocity.x > 0.0f) request.velocity = still;
    return request;
}

void an_body_act(AnBody *body, const AnWalkSettings *walk, AnActuators *actuators) {
    if (!body->motors_on) an_motion_start(&body->motion, &body->latest);
    /* The first batch with the motors on holds the joints where they are, so that none jerks. */
    AnMotionRequest request = permitted(body);
    body->motors_on |= body->wish.posture == AN_POSTURE_STAND;
    actuators->motors_on = body->motors_on;

    /* Batches are played back to back, unless the last one has run out. */
    if (body->play_ms - body->latest.time_ms > MOST_AHEAD_MS) body->play_ms = body->latest.time_ms;
    for (int32_t tick = 0; tick < AN_BATCH_TICKS; tick++) {
        body->play_ms += AN_TICK_MS;
        an_motion_step(&body->motion, walk, &request);
        an_history_command(&body->history, body->play_ms, &body->motion);
        an_joints_write(&body->motion.joints, actuators->joints[tick]);
    }
}
