/* The motion model: one step of odometry with the noise that it adds. */
#ifndef AN_LOCALIZE_ODOMETRY_H
#define AN_LOCALIZE_ODOMETRY_H

#include "native/base/pose.h"
#include "native/parameters/compass.h"

typedef struct {
    AnPose step;
    float turn_variance, walk_variance;
    float forgotten; /* the share of the belief that fades in this time */
    float seconds;
} AnOdometryStep;

/* Applies the parameters' noise to a step. Any input is safe, NaN included. */
AnOdometryStep an_odometry_step(const AnCompassParameters *parameters, AnPose step, float seconds);

#endif
