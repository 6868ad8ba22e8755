#include "robot/sense/proprioception.h"

#include "native/base/maths.h"

/* With no paw down for this long, it has been put down on its belly or its side. */
enum { CARRY_LIMIT_MS = 60000 };

float an_floor_range(const AnWalkSettings *walk) {
    return an_chest_floor_range((AnStance){walk->walk_height_m, walk->walk_pitch_deg * AN_DEGREE});
}

static AnOutcome hazard(const AnSafety *safety, const AnMotionRequest *asked) {
    if (safety->lifted.on) return AN_OUTCOME_LIFTED; /* in the hand, any tilt is harmless */
    if (safety->fallen.on) return AN_OUTCOME_FALLEN;
    if (safety->jammed.on) return AN_OUTCOME_JAMMED;
    /* It may still turn away from an edge. */
    if (safety->drop.on && asked->velocity.x > 0.0f) return AN_OUTCOME_DROP;
    return AN_OUTCOME_RUNNING;
}

static void go_limp(AnProprioception *state, AnBodyState *body) {
    state->safety = (AnSafety){.battery_low = state->safety.battery_low};
    body->motors_on = state->is_upright = false;
}

void an_proprioception_read(AnProprioception *state, const AnSensors *sensors,
                            const AnMotionRequest *asked, const AnConfiguration *configuration,
                            AnBodyState *body) {
    AnSafety *safety = &state->safety;
    for (int32_t tick = 0; tick < AN_BATCH_TICKS; tick++)
        an_history_reading(&state->history, &sensors->samples[tick]);
    if (!body->is_lifted) state->is_upright = an_is_on_feet(body);
    AnExpectation expected = {
        body->motors_on, state->is_upright, an_history_joint_error(&state->history),
        an_floor_range(&configuration->walk), configuration->robot.battery_low_percent};
    an_safety_check(safety, sensors, &expected);

    body->hazard = hazard(safety, asked);
    state->carried_ms = safety->lifted.on ? state->carried_ms + AN_BATCH_MS : 0;
    body->has_gone_limp = body->hazard == AN_OUTCOME_FALLEN || safety->jammed.on ||
                          state->carried_ms > CARRY_LIMIT_MS ||
                          (asked->posture == AN_POSTURE_LIE && body->is_lying);
    if (body->has_gone_limp) go_limp(state, body);

    body->sample = sensors->samples[AN_BATCH_TICKS - 1];
    body->is_lifted = safety->lifted.on;
    body->sees_no_floor = safety->no_floor.on;
    body->battery_percent = an_clamp_int(sensors->battery_percent, 0, 100);
    body->is_battery_low = safety->battery_low.on;
    body->is_power_button_pressed = sensors->power_button != 0;
}

void an_proprioception_command(AnProprioception *state, const AnMotionReport *report,
                               AnBodyState *body) {
    for (int32_t tick = 0; tick < AN_BATCH_TICKS; tick++)
        an_history_command(&state->history, &report->ticks[tick]);
    body->odometry = report->ticks[AN_BATCH_TICKS - 1].odometry;
    body->commanded = report->ticks[AN_BATCH_TICKS - 1].joints;
    body->sweeps = report->sweeps;
    body->motors_on = report->motors_on;
    body->is_standing = report->is_standing;
    body->is_walking = report->is_walking;
    body->is_lying = report->is_lying;
}
