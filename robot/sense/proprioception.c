#include "robot/sense/proprioception.h"

#include "native/base/maths.h"

/* With no paw down for this long, it has been put down on its belly or its side. */
enum { CARRY_LIMIT_MS = 60000 };
/* A behaviour has this long to turn away from a drop. Lifting, which looks like one, is sooner. */
enum { DROP_MS = 1500 };

float an_floor_range(const AnWalkSettings *walk) {
    return an_chest_floor_range((AnStance){walk->walk_height_m, walk->walk_pitch_deg * AN_DEGREE});
}

static AnOutcome hazard(const AnProprioception *state, const AnMotionRequest *asked) {
    const AnSafety *safety = &state->safety;
    if (safety->lifted.on) return AN_OUTCOME_LIFTED; /* in the hand, any tilt is harmless */
    if (safety->fallen.on) return AN_OUTCOME_FALLEN;
    if (safety->is_jammed) return AN_OUTCOME_JAMMED;
    if (state->at_drop_ms >= DROP_MS && an_is_moving(asked)) return AN_OUTCOME_DROP;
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
    AnExpectation expected = {body->motors_on, state->is_upright, &body->commanded,
                              an_floor_range(&configuration->walk)};
    an_safety_check(safety, sensors, &expected, &configuration->robot);

    body->hazard = hazard(state, asked);
    body->is_unsteady = safety->fallen.evidence_ms > 0 || safety->lifted.evidence_ms > 0;
    state->carried_ms = safety->lifted.on ? state->carried_ms + AN_BATCH_MS : 0;
    /* The power button is reported to cut the motors in hardware. */
    body->has_gone_limp = sensors->power_button || body->hazard == AN_OUTCOME_FALLEN ||
                          safety->is_jammed || state->carried_ms > CARRY_LIMIT_MS ||
                          (asked->posture == AN_POSTURE_LIE && body->is_lying);
    if (body->has_gone_limp) go_limp(state, body);

    body->sample = sensors->samples[AN_BATCH_TICKS - 1];
    if (body->motors_on) an_history_fit_lag(&state->history);
    body->servo_lag_ms = an_history_servo_lag_ms(&state->history);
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
    body->glance = report->glance;
    if (report->is_stopped_by_drop)
        an_count_batch(&state->at_drop_ms);
    else
        state->at_drop_ms = 0;
    body->motors_on = report->motors_on;
    body->is_standing = report->is_standing;
    body->is_walking = report->is_walking;
    body->is_lying = report->is_lying;
}
