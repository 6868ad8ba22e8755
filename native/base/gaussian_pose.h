/* A pose with its uncertainty: the one such type that every filter uses. */
#ifndef AN_BASE_GAUSSIAN_POSE_H
#define AN_BASE_GAUSSIAN_POSE_H

#include "native/base/matrix.h"
#include "native/base/pose.h"

typedef struct {
    AnPose pose;
    AnMatrix3 covariance; /* of x, y and heading, in metres and radians squared */
} AnGaussianPose;

#endif
