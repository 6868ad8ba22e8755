/* The Kalman filter's steps on a pose with its covariance. */
#ifndef AN_MODEL_GAUSSIAN_H
#define AN_MODEL_GAUSSIAN_H

#include "native/base/gaussian_pose.h"

/* Variances of a position, the same in every direction, and of a heading. */
typedef struct {
    float position, heading;
} AnPoseVariance;

/* Returns a Gaussian whose x, y and heading are independent. */
AnGaussianPose an_gaussian_around(AnPose pose, AnPoseVariance variance);
/* Returns the larger of the variances of x and y, and the heading's. */
AnPoseVariance an_gaussian_variance(const AnGaussianPose *gaussian);
/* Adds to the covariance's diagonal. */
void an_gaussian_widen(AnGaussianPose *gaussian, AnPoseVariance variance);
/* The prediction step: moves by `step`, given in the robot's frame, and adds its noise. */
void an_gaussian_move(AnGaussianPose *gaussian, AnPose step, AnPoseVariance noise);
/* Returns the inverse of the covariance. */
AnMatrix3 an_gaussian_information(const AnGaussianPose *gaussian);
/* The correction step. `pose` is the result of a match that had this Gaussian as its prior, and
   `information` is the scan's own. */
void an_gaussian_correct(AnGaussianPose *gaussian, AnPose pose, const AnMatrix3 *information);

/* Writes x, y and heading of `pose` less those of `mean`. */
void an_pose_difference(AnPose pose, AnPose mean, float difference[3]);
float an_pose_mahalanobis_squared(AnPose pose, AnPose mean, const AnMatrix3 *information);

#endif
