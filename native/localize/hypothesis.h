/* One hypothesis of the body's pose: an iterated Kalman filter whose measurement is the alignment
   of a frame with a panorama. */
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
/* Predicts the pose of the observation's camera. `trust` is explained at AnPrior. */
AnPrior an_hypothesis_prior(const AnHypothesis *hypothesis, const AnObservation *observation,
                            const AnCompassParameters *parameters, float trust);
/* How many yaws to start aligning from, so that one is close enough to the truth to converge. */
int32_t an_hypothesis_starts(const AnHypothesis *hypothesis, const AnSpot *spot,
                             const AnPrior *prior);
/* Corrects the hypothesis by an alignment that was made with this prior. */
void an_hypothesis_update(AnHypothesis *hypothesis, const AnCompassParameters *parameters,
                          const AnPrior *prior, const AnAlignment *alignment);

#endif
