/* Follows one ball from frame to frame, among whatever else has its colour. */
#ifndef AN_HOME_BALL_TRACKING_H
#define AN_HOME_BALL_TRACKING_H

#include "native/colour/ball_detector.h"
#include "robot/messages/home_state.h"
#include "robot/sense/posed_frame.h"

enum { AN_BALL_WORK = 450000 }; /* instructions that starting takes */

/* All zero looks for nothing. */
typedef struct {
    int32_t stage;
    int32_t unseen_frames;
    int32_t agreeing_frames; /* in a row, with a ball at `candidate` */
    AnFloorPoint candidate;
    float shown_range; /* metres to what is held before it; zero if nothing is */
    AnBallDetector detector;
} AnBallTracking;

/* Looks for the ball that is held this far before the camera, or with zero for the pink one. */
void an_ball_tracking_start(AnBallTracking *tracking, float shown_range);
void an_ball_tracking_stop(AnBallTracking *tracking);
bool an_ball_tracking_is_on(const AnBallTracking *tracking);
/* Returns about how many instructions it took. */
int32_t an_ball_tracking_see(AnBallTracking *tracking, const AnCamera *camera,
                             const AnPosedFrame *frame, AnBallState *ball);

#endif
