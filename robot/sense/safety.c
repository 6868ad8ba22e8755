#include "robot/sense/safety.h"

#include "native/base/maths.h"

enum {
    LIFTED_MS = 320, /* a trot never has all four paws up for more than a few ticks */
    FALLEN_MS = 256, /* sooner, since a fall takes the paws off the ground too */
    JAMMED_MS = 384,
    NO_FLOOR_MS = 64,
    DROP_MS = 448, /* later than lifting, which also takes the floor away */
    BATTERY_MS = 3000,
    UPRIGHT_ACCELERATION = 5000000 /* gravity's share along z at a tilt of 60 degrees */
};
/* Radians; a free joint stays under 0.15. */
#define JAM_ERROR 0.2f
#define DROP_RANGE_RATIO 1.4f

/* Evidence decays at `decay` times the rate at which it grows. */
static void weigh(AnAlarm *alarm, bool sign, int32_t limit_ms, float decay) {
    int32_t change = sign ? AN_BATCH_MS : -an_round(decay * AN_BATCH_MS);
    alarm->evidence_ms = an_clamp_int(alarm->evidence_ms + change, 0, limit_ms);
    alarm->on = alarm->evidence_ms == limit_ms || (alarm->on && alarm->evidence_ms > 0);
}

void an_safety_check(AnSafety *safety, const AnSensors *sensors, const AnExpectation *expected) {
    bool touches = false, tilted = true, no_floor = true;
    for (int32_t tick = 0; tick < AN_BATCH_TICKS; tick++) {
        const AnSample *sample = &sensors->samples[tick];
        for (int32_t leg = 0; leg < AN_LEGS; leg++) touches |= sample->paws[leg] != 0;
        tilted &= sample->acceleration[2] < UPRIGHT_ACCELERATION;
        no_floor &= 1e-6f * (float)sample->chest > DROP_RANGE_RATIO * expected->floor_range;
    }
    bool upright = expected->upright;
    weigh(&safety->lifted, upright && !touches, LIFTED_MS, 1.0f);
    weigh(&safety->fallen, upright && tilted, FALLEN_MS, 2.0f);
    /* A trotting leg's command passes through the place where it is stuck twice a stride. */
    weigh(&safety->jammed, expected->powered && expected->joint_error > JAM_ERROR, JAMMED_MS,
          0.25f);
    weigh(&safety->no_floor, upright && no_floor, NO_FLOOR_MS, 0.25f);
    weigh(&safety->drop, safety->no_floor.on && touches, DROP_MS, 2.0f);
    weigh(&safety->battery_low, sensors->battery_percent <= expected->battery_low_percent,
          BATTERY_MS, 1.0f);
}
