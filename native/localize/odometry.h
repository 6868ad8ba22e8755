/* A step of the body, and how far off it may be. */
#ifndef AN_LOCALIZE_ODOMETRY_H
#define AN_LOCALIZE_ODOMETRY_H

#include "native/base/pose.h"
#include "native/parameters/compass.h"

typedef struct {
    AnPose step;
    float turn_variance, walk_variance;
    float forgotten; /* the share of what was known that its time takes away */
    float seconds;
} AnOdometryStep;

/* Any step and time are safe. */
AnOdometryStep an_odometry_step(const AnCompassParameters *parameters, AnPose step, float seconds);

#endif
