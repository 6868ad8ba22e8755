/* Notices what must stop the robot. A sign has to last, so one bad reading stops nothing. */
#ifndef AN_SENSE_SAFETY_H
#define AN_SENSE_SAFETY_H

#include <stdbool.h>

#include "robot/messages/batch.h"
#include "robot/model/joints.h"
#include "robot/model/settings.h"

/* What the sensors are judged against. */
typedef struct {
    bool powered; /* the motors are on */
    bool upright; /* it has got up, and has not lain down since */
    const AnJoints *commanded;
    float floor_range; /* metres that the chest's sensor reads over a level floor */
} AnExpectation;

/* A sign is believed once its evidence reaches a limit, and until that has decayed to zero. */
typedef struct {
    int32_t evidence_ms;
    bool on;
} AnAlarm;

/* All zero is the state at the start. */
typedef struct {
    AnAlarm lifted, fallen, battery_low;
    AnAlarm no_floor; /* ahead of the chest */
    AnAlarm stalled[AN_JOINTS];
    bool is_jammed;      /* any joint is stalled */
    AnJoints earlier[2]; /* the readings of one and two batches ago */
} AnSafety;

void an_safety_check(AnSafety *safety, const AnSensors *sensors, const AnExpectation *expected,
                     const AnSettings *settings);

#endif
