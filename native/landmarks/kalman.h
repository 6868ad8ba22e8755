/* The one extended Kalman filter. Its state begins with the pose; the calibration's terms may
   follow, and then whatever the caller adds. The covariance stays exactly symmetric. */
#ifndef AN_KALMAN_H
#define AN_KALMAN_H

#include "native/base/gaussian_pose.h"
#include "native/landmarks/model/motion.h"
#include "native/landmarks/model/sensor.h"

#define AN_MAX_MAPPED 200 /* landmarks in a state; an update costs their number squared */
#define AN_MAX_STATE (4 + AN_TERMS + 2 * AN_MAX_MAPPED) /* 4: the pose and the compass's offset */
#define AN_MAX_INVOLVED (5 + AN_SENSOR_TERMS) /* 5: a sighting involves a pose and a place */

/* A view of the caller's memory. */
typedef struct {
    int32_t size;
    bool calibrates;
    float *mean, *covariance;
} AnKalman;

/* Two measured numbers, and their derivatives by the entries of the state that they involve. */
typedef struct {
    float error[2], variance[2];
    int32_t count, entries[AN_MAX_INVOLVED];
    float jacobian[AN_MAX_INVOLVED][2];
} AnMeasurement;

/* A measurement's error, weighed against the uncertainty of both the state and the sensor. */
typedef struct {
    float predicted[2]; /* the state's share of each number's variance */
    float factor[3];    /* the lower Cholesky factor of the whole covariance */
    float whitened[2];  /* the error, divided by that factor */
    float chi_square;   /* its squared Mahalanobis distance */
} AnInnovation;

/* A filter of the pose alone, which works in place. Both members are packed floats. */
static inline AnKalman an_kalman_of(AnGaussianPose *gaussian) {
    AnKalman kalman = {3, false, (float *)&gaussian->pose, (float *)&gaussian->covariance};
    return kalman;
}

static inline AnPose an_pose_at(const float *mean) {
    AnPose pose = {mean[0], mean[1], mean[2]};
    return pose;
}

/* A Gaussian whose x, y and heading are independent. */
AnGaussianPose an_gaussian_diagonal(AnPose pose, float position_deviation, float heading_deviation);
/* Writes the covariance's Cholesky factor to the lower triangle of `root`, row by row. */
void an_gaussian_root(const AnGaussianPose *gaussian, float root[9]);
/* The pose's part of the state. */
AnGaussianPose an_kalman_pose(AnKalman kalman);
/* Replaces the pose by one that is independent of the rest of the state. */
void an_kalman_set_pose(AnKalman kalman, const AnGaussianPose *pose);
/* Makes one entry independent of all others. */
void an_kalman_set(AnKalman kalman, int32_t entry, float mean, float variance);
/* The prediction step. */
void an_kalman_move(AnKalman kalman, const AnChord *motion);

/* The correction step is three calls, so that the caller can gate or reweigh between them:
   measure linearizes, innovate weighs the error, and update changes the state.
   `entry` is that of the landmark's x if it is part of the state, and otherwise zero. */
void an_kalman_measure(AnKalman kalman, const AnPolar *reading, AnPlace place, int32_t entry,
                       AnMeasurement *measurement);
void an_kalman_innovate(AnKalman kalman, const AnMeasurement *measurement,
                        AnInnovation *innovation);
void an_kalman_update(AnKalman kalman, const AnMeasurement *measurement,
                      const AnInnovation *innovation);
/* Starts, or starts anew, the landmark whose x is at `entry`. */
void an_kalman_add_landmark(AnKalman kalman, const AnPolar *reading, int32_t entry);
/* The Cholesky factor of an innovation's covariance, from the three entries of the state's share
   and the sensor's two variances. */
void an_innovation_factor(float first, float mixed, float second, const float variance[2],
                          float factor[3]);
/* Divides a pair of numbers by such a factor. */
void an_whiten(const float factor[3], const float pair[2], float result[2]);
/* The log of the density of an innovation, less a constant. */
float an_innovation_log_density(const AnInnovation *innovation);

#endif
