/* Fits the body's calibration to what the camera sees while the robot sweeps its head, turns and
   walks. The errors of visual odometry are summed from frame to frame, so that the sum is the true
   pose less the stated one, and each fault is the slope of that sum against some stated motion.
   The play of the neck is new in each frame, and averages out. */
#ifndef AN_CALIBRATION_BODY_FIT_H
#define AN_CALIBRATION_BODY_FIT_H

#include "robot/model/body.h"
#include "robot/sense/calibration/regression.h"
#include "robot/sense/calibration/egomotion.h"

/* All zero is the start. Each an_fit_ function uses the frames since the last, and drops them. */
typedef struct {
    AnFlowFrame frames[2];     /* the one that the next is compared with, and room for that next */
    int32_t reference, misses; /* which it is, and how many frames in a row have not matched it */
    /* The view from before the turn, with the summed yaw then. Seeing it again closes the loop. */
    AnFlowFrame anchor;
    float anchor_yaw;
    int32_t anchor_misses;
    bool has_left_anchor;
    AnCameraPose error, error_at_reference; /* the sum */
    AnPose start, stated;   /* odometry at the start, and since then with its heading unwrapped */
    float origin, smoothed; /* the summed yaw's mean before it first walked, and its mean of late */
    AnPose stated_at_reference, stated_when_seen;
    float resting_frames;
    bool has_walked;
    bool is_for_stride;            /* the caller sets this if the frames are of the floor */
    float roll_level, roll_before; /* the summed roll's slow mean, and its last departure from it */
    float tilt_level;              /* the summed tilt's slow mean */
    struct {
        AnRegression regression;
        AnPose unseen; /* the stated motion in frames that did not show it */
        float tilt_sum, frames, missed_frames, roll_products, walking_frames;
    } gathered;
} AnBodyFit;

/* `inverse_depth` is that of what the head looks at, unless that is the floor. Returns whether the
   frame showed the camera's motion. */
bool an_body_fit_see(AnBodyFit *fit, const AnCamera *camera, const AnPosedFrame *frame,
                     float inverse_depth, bool is_walking);
/* How far the body has turned, by the camera, since before it first walked. */
float an_body_fit_heading(const AnBodyFit *fit);

/* Each corrects `body`, with which the frames were stated, and returns false if they showed too
   little. After sweeps both ways: the lens, the camera's tilt and roll, and the frames' delay. */
bool an_fit_head(AnBodyFit *fit, float fov, AnBodyCalibration *body);
/* After a turn on the spot: its scale, and the rocking. `share` of the correction is made. */
bool an_fit_turn(AnBodyFit *fit, float share, AnBodyCalibration *body);
/* After a straight walk with the head down: the stride's scale. */
bool an_fit_stride(AnBodyFit *fit, AnBodyCalibration *body);

#endif
