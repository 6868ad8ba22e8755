/* Visual odometry. Pictures wait in a queue, and each is then taken through corners,
   tracking and, now and then, bundle adjustment. How the work is sliced never changes its result.
 */
#ifndef AN_HOME_VISUAL_ODOMETRY_H
#define AN_HOME_VISUAL_ODOMETRY_H

#include "native/base/gaussian_pose.h"
#include "native/home/tracking/adjustment.h"
#include "native/home/tracking/tracker.h"
#include "native/home/work.h"

#define AN_QUEUED_FRAMES 32

typedef struct {
    AnReckoning reckoning;
    AnCylinder cylinder;
} AnQueuedFrame;

typedef struct {
    AnCamera camera;
    float tilt_noise;
    bool bridges; /* see an_tracker_step */

    AnPose step;   /* odometry since the last picture taken */
    float seconds; /* and the time */
    float unmeasured_s;
    float pan, tilt;
    int32_t offered, taken, begun, stage;
    float legs[5]; /* the normal equations of the window's turn_gain and veer */
    /* Over the frames dropped since those were last solved: odometry's turn and way, how far the
       heading turned beyond it, and the variance of that. */
    float turn, forward, error, variance;
    AnQueuedFrame queue[AN_QUEUED_FRAMES];
    AnCornerFinder finder;
    AnTracker tracker;
    AnWindow window;
    AnAdjustment adjustment;
} AnVisualOdometry;

void an_visual_odometry_init(AnVisualOdometry *odometry, const AnCamera *camera, bool bridges);
/* Adds a step in the body's frame. Any bits are safe. */
void an_visual_odometry_move(AnVisualOdometry *odometry, AnPose step, float seconds);
/* Lets time pass in which nothing measures the motion. */
void an_visual_odometry_wander(AnVisualOdometry *odometry, float seconds);
/* Queues a picture if the view has changed, or if `longest_s` have passed. */
AnPictureFate an_visual_odometry_offer(AnVisualOdometry *odometry, const AnImage *image,
                                       const AnView *view, float longest_s);
/* Begins on the next picture; the window must have room. Returns false if none waits. */
bool an_visual_odometry_begin(AnVisualOdometry *odometry);
/* Works on that picture. Returns about how many instructions that took, or 0 once it is the
   window's newest frame. */
int32_t an_visual_odometry_step(AnVisualOdometry *odometry);
/* True if the next step is too long for the allowance that is left, and should open the next. */
bool an_visual_odometry_must_wait(const AnVisualOdometry *odometry, int32_t allowance);
/* The body's pose at the window's newest frame, in the window's axes. */
AnPose an_visual_odometry_body(const AnVisualOdometry *odometry);
/* The way from there to now, by odometry alone. */
AnGaussianPose an_visual_odometry_ahead(const AnVisualOdometry *odometry);
/* Drops the window's oldest frame, and learns the legs' steady error from it. */
void an_visual_odometry_drop_oldest(AnVisualOdometry *odometry);

#endif
