/* Turns what a behaviour wants into joint angles, one 8 ms tick at a time. No command is ever
   further from the last than the joint's speed allows. None is outside a joint's range, unless the
   joint hung there when the motors came on: then it is brought in slowly. */
#ifndef AN_ACT_MOTION_H
#define AN_ACT_MOTION_H

#include "robot/act/gait.h"
#include "robot/messages/motion.h"

typedef struct {
    AnJoints joints; /* the last command */
    AnPose odometry; /* where the body is reckoned to be once that command has been played */
    uint32_t sweeps; /* how often the scan has reached an end */
    /* The rest is private. */
    AnGait gait;
    int32_t key;    /* the key pose that the legs are at or are moving to */
    AnJoints start; /* where that move began */
    float progress, progress_step;
    float pan_speed;
    bool scanning_right;
} AnMotion;

/* Begins from the joints as they are read, so that the first command does not jerk them.
   Keeps the odometry, so call it on a zeroed AnMotion first, and again while the motors are off. */
void an_motion_start(AnMotion *motion, const AnSample *sample);
/* Advances `joints` and `odometry` by one tick. */
void an_motion_step(AnMotion *motion, const AnWalkSettings *settings,
                    const AnMotionRequest *request);

/* Up on its feet, walking or not. */
bool an_motion_is_standing(const AnMotion *motion);
bool an_motion_is_walking(const AnMotion *motion);
bool an_motion_is_lying(const AnMotion *motion);

#endif
