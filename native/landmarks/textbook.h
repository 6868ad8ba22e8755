/* The EKF and the UKF as Thrun, Burgard and Fox give them (Probabilistic Robotics, 7.4 and 7.7):
   no gate, no recovery and no self-calibration. They show a class what those additions buy.
   The EKF's prediction is an_kalman_move, and the textbook's MCL is in monte_carlo.h. */
#ifndef AN_LANDMARKS_TEXTBOOK_H
#define AN_LANDMARKS_TEXTBOOK_H

#include "native/landmarks/kalman.h"

void an_textbook_ekf_see(AnGaussianPose *belief, const AnPolar *reading, AnPlace place);

/* Seven sigma points, with alpha = 1, beta = 2 and kappa = 0. The noise is additive. */
void an_textbook_ukf_move(AnGaussianPose *belief, const AnChord *motion);
void an_textbook_ukf_see(AnGaussianPose *belief, const AnPolar *reading, AnPlace place);

#endif
