#include "robot/sense/safety.h"

#include "native/base/maths.h"

enum {
    LIFTED_MS = 320, /* a trot never has all four paws up for more than a few ticks */
    FALLEN_MS = 256, /* sooner, since a fall takes the paws off the ground too */
    JAMMED_MS = 384, /* half a stride */
    NO_FLOOR_MS = 64,
    BATTERY_MS = 3000,             /* the charge that is reported dips under load */
    UPRIGHT_ACCELERATION = 5000000 /* gravity's share along z at a tilt of 60 degrees */
};
/* Radians from its command at which a joint that does not move is stalled. Weight alone holds a
   joint only a few degrees off. */
#define STALL_ERROR 0.17f
/* The share of its error that a free joint moves in two batches, with a lag of up to 0.5 s. */
#define LEAST_PROGRESS 0.12f
/* Of the floor's range. A step of 4 cm down reads more; a rocking trunk stays between the two. */
#define DROP_RANGE_RATIO 1.4f
#define NEAR_RANGE_RATIO 0.6f

/* Evidence decays at `decay` times the rate at which it grows. */
static void weigh(AnAlarm *alarm, bool sign, int32_t limit_ms, float decay) {
    int32_t change = sign ? AN_BATCH_MS : -an_round(decay * AN_BATCH_MS);
    alarm->evidence_ms = an_clamp_int(alarm->evidence_ms + change, 0, limit_ms);
    alarm->on = alarm->evidence_ms == limit_ms || (alarm->on && alarm->evidence_ms > 0);
}

/* A slow servo is far from its command too, but it keeps moving. So the lag need not be known. */
static void check_joints(AnSafety *safety, const AnSample *sample, const AnExpectation *expected) {
    AnJoints now = an_joints_read(sample->joints);
    safety->is_jammed = false;
    for (int32_t joint = 0; joint < AN_JOINTS; joint++) {
        float error = an_abs(expected->commanded->angles[joint] - now.angles[joint]);
        float moved = an_abs(now.angles[joint] - safety->earlier[1].angles[joint]);
        bool is_stalled =
            expected->powered && error > STALL_ERROR && moved < LEAST_PROGRESS * error;
        /* A trotting leg's command passes through the place where it is stuck twice a stride. */
        weigh(&safety->stalled[joint], is_stalled, JAMMED_MS, 0.25f);
        safety->is_jammed |= safety->stalled[joint].on;
    }
    safety->earlier[1] = safety->earlier[0];
    safety->earlier[0] = now;
}

void an_safety_check(AnSafety *safety, const AnSensors *sensors, const AnExpectation *expected,
                     const AnSettings *settings) {
    bool touches = false, tilted = true, too_far = true, too_near = true;
    for (int32_t tick = 0; tick < AN_BATCH_TICKS; tick++) {
        const AnSample *sample = &sensors->samples[tick];
        float chest = 1e-6f * (float)sample->chest;
        for (int32_t leg = 0; leg < AN_LEGS; leg++) touches |= sample->paws[leg] != 0;
        tilted &= sample->acceleration[2] < UPRIGHT_ACCELERATION;
        too_far &= chest > DROP_RANGE_RATIO * expected->floor_range;
        too_near &= chest < NEAR_RANGE_RATIO * expected->floor_range;
    }
    bool upright = expected->upright;
    bool is_on_floor = touches || (settings->paws == AN_PAWS_RARE && !too_far && !too_near);
    weigh(&safety->lifted, upright && !is_on_floor, LIFTED_MS, 1.0f);
    weigh(&safety->fallen, upright && tilted, FALLEN_MS, 2.0f);
    weigh(&safety->no_floor, upright && too_far, NO_FLOOR_MS, 0.25f);
    weigh(&safety->battery_low, sensors->battery_percent <= settings->battery_low_percent,
          BATTERY_MS, 1.0f);
    check_joints(safety, &sensors->samples[AN_BATCH_TICKS - 1], expected);
}
