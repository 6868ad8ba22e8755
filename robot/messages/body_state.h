/* The state of the body, from its own sensors and the latest commands. */
#ifndef AN_MESSAGES_BODY_STATE_H
#define AN_MESSAGES_BODY_STATE_H

#include "robot/messages/motion.h"
#include "robot/messages/status.h"

typedef struct {
    AnSample sample; /* the newest readings */
    AnPose odometry; /* since the start, once the latest commands have been played */
    AnJoints commanded;
    uint32_t sweeps; /* how often the head's sweep has reached an end */
    int32_t hazard;  /* an AnOutcome: what stops it now, or AN_OUTCOME_RUNNING for nothing */
    float servo_lag_ms; /* how long the joints have lately trailed their commands */
    int32_t battery_percent;
    AnGlance glance; /* while there is one, the head does not do as it was asked */
    bool motors_on;
    bool has_gone_limp; /* in this batch; the motors stay off until it is asked to stand again */
    bool is_standing;   /* its legs are in the standing pose, or walking */
    bool is_walking, is_lying, is_lifted;
    bool is_unsteady; /* it may be falling or being lifted, but the sign has yet to last */
    bool sees_no_floor; /* ahead of the chest */
    bool is_battery_low, is_power_button_pressed;
} AnBodyState;

/* Whether it stands or walks on the floor. Only then do odometry and the camera's pose hold. */
static inline bool an_is_on_feet(const AnBodyState *body) {
    return body->motors_on && body->is_standing && !body->is_lifted;
}

#endif
