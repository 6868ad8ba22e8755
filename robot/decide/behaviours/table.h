/* Every behaviour, with the gesture that starts it and what it needs. */
#ifndef AN_BEHAVIOURS_TABLE_H
#define AN_BEHAVIOURS_TABLE_H

#include "robot/decide/behaviours/beacons.h"
#include "robot/decide/behaviours/chores.h"
#include "robot/decide/behaviours/learn.h"
#include "robot/decide/behaviours/navigate.h"
#include "robot/decide/behaviours/gestures.h"

enum {
    AN_NEEDS_FEET = 1, /* it gets up first, and any hazard ends the behaviour */
    AN_NEEDS_ROOM = 2,
    AN_NEEDS_POSITION = 4,
    AN_NEEDS_PLACE = 8
};

/* The state of the behaviour that runs, which its functions get as `task`. It starts as zeros. */
typedef union {
    AnCalibration calibration;
    AnLesson lesson;
    AnBearing bearing;
    AnJourney journey;
    AnChore chore;
    AnFieldTrip field_trip;
} AnTask;

typedef struct {
    AnGesture gesture;
    int32_t needs;
    /* With each batch, until it gives something other than AN_OUTCOME_RUNNING. */
    AnOutcome (*step)(AnRobot *robot, void *task);
    /* With each frame, in place of an_perceive; may be null. */
    void (*see)(AnRobot *robot, void *task, const AnShot *shot);
    /* However it ends; may be null. */
    void (*leave)(AnRobot *robot, void *task);
    bool resumes; /* once the robot has been carried and put down */
} AnBehaviour;

extern const AnBehaviour an_behaviours[AN_BEHAVIOURS];

#endif
