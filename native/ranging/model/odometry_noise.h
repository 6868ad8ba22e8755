/* The motion model's noise. The parameters give its least value. Factors on that are learned from
   the filter's corrections, so that one setting serves good wheels and bad. */
#ifndef AN_MODEL_ODOMETRY_NOISE_H
#define AN_MODEL_ODOMETRY_NOISE_H

#include "native/ranging/model/gaussian.h"
#include "native/ranging/model/parameters.h"

/* Returns the least variance of a step. It grows in proportion to the distance and the turn, so
   the total does not depend on how often scans come. */
AnPoseVariance an_odometry_noise_least(const AnRangingParameters *parameters, AnPose step);
/* Returns the least variance times the learned factors, which begin at 1. */
AnPoseVariance an_odometry_noise_scaled(AnPoseVariance least, AnPoseVariance factors);
/* Updates the factors from a step whose odometry turned out to be `error` off. */
void an_odometry_noise_learn(AnPoseVariance *factors, AnPoseVariance least, AnPose error);

#endif
