/* One guess at the body's pose: an iterated Kalman filter that measures by alignment. */
#ifndef AN_LOCALIZE_HYPOTHESIS_H
#define AN_LOCALIZE_HYPOTHESIS_H

#include "native/base/gaussian_pose.h"
#include "native/matching/alignment.h"
#include "native/localize/odometry.h"

typedef struct {
    AnGaussianPose body;
    float light;
} AnHypothesis;

void an_hypothesis_move(AnHypothesis *hypothesis, const AnOdometryStep *move);
/* What it expects of the observation's camera. */
AnPrior an_hypothesis_prior(const AnHypothesis *hypothesis, const AnObservation *observation,
                            const AnCompassParameters *parameters, float trust);
/* The yaws to start from, so that one lies within an alignment's reach of the truth. */
int32_t an_hypothesis_starts(const AnHypothesis *hypothesis, const AnSpot *spot,
                             const AnPrior *prior);
/* Takes in an alignment that began from its prior. */
void an_hypothesis_update(AnHypothesis *hypothesis, const AnCompassParameters *parameters,
                          const AnPrior *prior, const AnAlignment *alignment);

#endif
