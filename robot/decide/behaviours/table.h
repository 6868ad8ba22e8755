/* Every behaviour, with the gesture that starts it and what it needs. */
#ifndef AN_BEHAVIOURS_TABLE_H
#define AN_BEHAVIOURS_TABLE_H

#include "robot/decide/behaviours/drive.h"
#include "robot/decide/behaviours/home/errands.h"
#include "robot/decide/behaviours/home/explore.h"
#include "robot/decide/behaviours/home/follow.h"
#include "robot/decide/behaviours/learn.h"
#include "robot/decide/behaviours/navigate.h"
#include "robot/decide/behaviours/save_frames.h"
#include "robot/decide/behaviours/storage.h"
#include "robot/messages/activity.h"

enum {
    AN_NEEDS_FEET = 1, /* it gets up first, and any hazard ends the behaviour */
    AN_NEEDS_ROOM = 2,
    AN_NEEDS_POSITION = 4,
    AN_NEEDS_PLACE = 8,
    AN_NEEDS_HOME = 32,
    AN_NEEDS_TO_STAY = 16 /* where it was put matters, so it turns there without stepping clear */
};

/* The state of the behaviour that runs. */
typedef union {
    AnCalibration calibration;
    AnRoomLearning learning;
    AnLocalizing localizing;
    AnNavigation navigation;
    AnBeaconWalk beacon_walk;
    AnFrameSaving frame_saving;
    AnStoreWait store_wait;
    AnDriving driving;
    AnMapStart map_start;
    AnFollowing following;
    AnExploration exploration;
    AnErrand errand;
} AnBehaviourState;

typedef struct {
    AnGesture gesture;
    int32_t needs;
    AnBehaviourStep *step;
    AnBehaviourLeave *leave;       /* may be null */
    bool resumes;                  /* once the robot has been carried and put down */
    AnBehaviourStep *step_in_home; /* in place of `step`, if it begins in a home; may be null */
    AnBehaviourTaps *take_taps;    /* may be null */
} AnBehaviour;

extern const AnBehaviour an_behaviours[AN_BEHAVIOURS];

/* Returns an AnBehaviourId, or AN_NO_BEHAVIOUR. */
int32_t an_behaviour_of(AnGesture gesture);
AnGesture an_gesture_of(int32_t behaviour);

#endif
