/* The motors, between the behaviours and the joints: what safety forbids never gets through. */
#ifndef AN_ACT_BODY_H
#define AN_ACT_BODY_H

#include "robot/sense/history.h"
#include "robot/sense/safety.h"
#include "robot/model/status.h"

/* All zero is limp. */
typedef struct {
    AnMotionRequest wish; /* asking to stand switches the motors on, and lying ends with them off */
    AnSample latest;
    AnSafety safety;
    AnMotion motion;
    AnMotionHistory history;
    uint32_t play_ms; /* when the last command is played */
    int32_t carried_ms;
    bool motors_on, upright;
} AnBody;

/* Gives AN_OUTCOME_RUNNING, or the hazard for which it has stopped. */
AnOutcome an_body_sense(AnBody *body, const AnSensors *sensors, const AnWalkSettings *walk,
                        int32_t battery_low_percent);
void an_body_act(AnBody *body, const AnWalkSettings *walk, AnActuators *actuators);

/* Standing or walking on the floor: only then do odometry and the camera's pose mean anything. */
bool an_body_is_afoot(const AnBody *body);
/* What the chest's sensor reads over a level floor. */
float an_floor_range(const AnWalkSettings *walk);

#endif
