/* Notices what must stop the robot. A sign has to last, so one bad reading stops nothing. */
#ifndef AN_SENSE_SAFETY_H
#define AN_SENSE_SAFETY_H

#include <stdbool.h>

#include "robot/messages/batch.h"

/* What the sensors are judged against. */
typedef struct {
    bool powered;      /* the motors are on */
    bool upright;      /* it has got up, and has not lain down since */
    float joint_error; /* radians: the worst joint's distance from its command */
    float floor_range; /* what the chest's sensor reads over a level floor */
    int32_t battery_low_percent;
} AnExpectation;

/* A sign is believed once its evidence reaches a limit, and until that has decayed to zero. */
typedef struct {
    int32_t evidence_ms;
    bool on;
} AnAlarm;

/* All zero is the state at the start. */
typedef struct {
    AnAlarm lifted, fallen, jammed, battery_low;
    AnAlarm no_floor; /* ahead of the chest */
    AnAlarm drop;     /* the same, while the paws are on the ground */
} AnSafety;

void an_safety_check(AnSafety *safety, const AnSensors *sensors, const AnExpectation *expected);

#endif
