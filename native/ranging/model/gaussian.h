/* A pose with its covariance, and the Kalman filter's steps on it. */
#ifndef AN_MODEL_GAUSSIAN_H
#define AN_MODEL_GAUSSIAN_H

#include "native/base/matrix.h"
#include "native/base/pose.h"

typedef struct {
    AnPose pose;
    AnMatrix3 covariance;
} AnGaussianPose;

/* Variances of a position, the same in every direction, and of a heading. */
typedef struct {
    float position, heading;
} AnSpread;

AnGaussianPose an_gaussian_around(AnPose pose, AnSpread spread);
/* The larger of the position's variances along the axes, and the heading's. */
AnSpread an_gaussian_spread(const AnGaussianPose *gaussian);
void an_gaussian_widen(AnGaussianPose *gaussian, AnSpread spread);
void an_gaussian_move(AnGaussianPose *gaussian, AnPose step, AnSpread noise);
/* The inverse of the covariance. */
AnMatrix3 an_gaussian_information(const AnGaussianPose *gaussian);
/* Takes the pose that a match found under this prior, and adds the scan's information. */
void an_gaussian_correct(AnGaussianPose *gaussian, AnPose pose, const AnMatrix3 *information);

/* Writes x, y and heading of `pose` less those of `mean`. */
void an_pose_difference(AnPose pose, AnPose mean, float difference[3]);
/* The squared Mahalanobis distance. */
float an_pose_surprise(AnPose pose, AnPose mean, const AnMatrix3 *information);

#endif
