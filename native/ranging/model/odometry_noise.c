#include "native/ranging/model/odometry_noise.h"

#include "native/base/maths.h"

/* Turning moves a sensor that is not quite where it is said to be: a radian counts as this far. */
#define TURN_AS_METRES 0.5f
/* Even a robot at rest is allowed the noise of this much travel, in metres. */
#define LEAST_TRAVEL 1e-3f
/* The factors' learning rates, per step. They rise faster than they fall, because too little noise
   loses the robot and too much only costs time. */
#define RISE 0.12f
#define FALL 0.05f
/* A factor on the variance: ten times the deviation is as good as no odometry. */
#define LARGEST_FACTOR 100.0f

AnPoseVariance an_odometry_noise_least(const AnRangingParameters *parameters, AnPose step) {
    float travel = an_hypot(step.x, step.y) + LEAST_TRAVEL, turn = an_abs(step.heading);
    AnPoseVariance variance = {
        an_square(parameters->step_noise_m) * (travel + TURN_AS_METRES * turn),
        an_square(parameters->drift_noise_deg * AN_DEGREE) * travel +
            an_square(parameters->turn_noise_deg * AN_DEGREE) * turn / AN_TWO_PI};
    return variance;
}

AnPoseVariance an_odometry_noise_scaled(AnPoseVariance least, AnPoseVariance factors) {
    /* A corridor hides errors of position, but wheels that slip do so in both ways. */
    float position = an_max(factors.position, 0.5f * factors.heading);
    AnPoseVariance variance = {least.position * position, least.heading * factors.heading};
    return variance;
}

/* One bump must not count as bad wheels, so a sample is cut off at four deviations. */
static float learned(float factor, float squared_error, float variance) {
    float sample = an_min(squared_error, 16.0f * factor * variance) / variance;
    float rate = sample > factor ? RISE : FALL;
    return an_clamp(factor + rate * (sample - factor), 1.0f, LARGEST_FACTOR);
}

void an_odometry_noise_learn(AnPoseVariance *factors, AnPoseVariance least, AnPose error) {
    float squared = an_flush(an_square(error.x) + an_square(error.y));
    factors->position = learned(factors->position, squared, least.position);
    factors->heading = learned(factors->heading, an_flush(an_square(error.heading)), least.heading);
}
