/* How far odometry is off. The parameters give the least; more is learned from the corrections,
   so that one setting serves good wheels and bad. */
#ifndef AN_MODEL_SLIP_H
#define AN_MODEL_SLIP_H

#include "native/ranging/model/gaussian.h"
#include "native/ranging/model/parameters.h"

/* Variances grow with the way, so they do not depend on how often scans come. */
AnSpread an_slip_least(const AnRangingParameters *parameters, AnPose step);
/* `factors` multiply the least variances; they begin at 1. */
AnSpread an_slip_scaled(AnSpread least, AnSpread factors);
/* Learns from a step of odometry that turned out to be `error` off. */
void an_slip_learn(AnSpread *factors, AnSpread least, AnPose error);

#endif
