/* What the robot is doing and believes, as the lights, the log and the link all tell it. Logs and
   the link carry these codes, so new ones go at the end. */
#ifndef AN_MESSAGES_STATUS_H
#define AN_MESSAGES_STATUS_H

#include <stdint.h>

#include "native/base/pose.h"

/* Asking for AN_DO_IDLE is what a touch on the head does. */
typedef enum {
    AN_DO_IDLE,
    AN_DO_RESET,
    AN_DO_CALIBRATE,
    AN_DO_LEARN_SPOT,
    AN_DO_LEARN_ROOM,
    AN_DO_LOCALIZE,
    AN_DO_HOLD_HEADING,
    AN_DO_TEACH_HEADING,
    AN_DO_GO_HOME,
    AN_DO_TEACH_PLACE,
    AN_DO_GO_TO_PLACE,
    AN_DO_SAVE,
    AN_DO_LOAD,
    AN_DO_SAVE_FRAMES,
    AN_DO_BEACONS,
    AN_DO_DRIVE,
    AN_DO_FOLLOW_ME,
    AN_DO_EXPLORE,
    AN_DO_START_MAP,
    AN_DO_END_MAP,
    AN_DO_MARK_PLACE,
    AN_DO_GO_TO,
    AN_DO_CHOOSE_PLACE,
    AN_DO_PATROL,
    AN_DO_EDIT_PLACE,
    AN_BEHAVIOURS
} AnBehaviourId;

/* How the latest behaviour ended. */
typedef enum {
    AN_OUTCOME_RUNNING,
    AN_OUTCOME_DONE,
    AN_OUTCOME_STOPPED, /* by a touch on the head, or by another request */
    AN_OUTCOME_LIFTED,
    AN_OUTCOME_FALLEN,
    AN_OUTCOME_JAMMED,
    AN_OUTCOME_DROP,
    AN_OUTCOME_BLOCKED,
    AN_OUTCOME_LOST,
    AN_OUTCOME_BLIND,     /* no frames, or nothing in them */
    AN_OUTCOME_UNLEARNED, /* it lacks the map or the place that this behaviour needs */
    AN_OUTCOME_STICK_FAILED,
    AN_OUTCOME_BATTERY_LOW,
    AN_OUTCOME_POWER_BUTTON,
    AN_OUTCOME_UNCALIBRATED, /* its body is further from the model than it can correct */
    AN_OUTCOMES
} AnOutcome;

enum { AN_BELIEF_BINS = 72 }; /* of 5 degrees each, in the belief over heading that is shown */

/* 32-bit words only, so that it is the same on every target. */
typedef struct {
    uint32_t time_ms;  /* since the runtime started */
    int32_t behaviour; /* an AnBehaviourId */
    int32_t ended;     /* how many behaviours have ended since the start */
    int32_t previous;  /* the AnBehaviourId that ended last */
    int32_t outcome;   /* and its AnOutcome */
    int32_t progress_percent;
    int32_t battery_percent;
    int32_t spots; /* of the map in use, or a home's keyframes; 0 without a map */
    int32_t confident;
    AnPose pose; /* against home; by odometry alone until there is a map */
    float heading_spread, position_spread;
    AnPose odometry; /* since the start */
    AnPose goal;     /* where it is walking to */
} AnStatus;

#endif
