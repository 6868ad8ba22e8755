/* The one extended Kalman filter. Its state begins with the pose; the calibration's terms may
   follow, and then whatever the caller adds. The covariance stays exactly symmetric. */
#ifndef AN_KALMAN_H
#define AN_KALMAN_H

#include "native/base/matrix.h"
#include "native/landmarks/model/motion.h"
#include "native/landmarks/model/sensor.h"

#define AN_MAX_MAPPED 200 /* landmarks in a state */
#define AN_MAX_STATE (4 + AN_TERMS + 2 * AN_MAX_MAPPED)
#define AN_MAX_INVOLVED (5 + AN_SENSOR_TERMS)

/* A view of the caller's memory. */
typedef struct {
    int32_t size;
    bool calibrates;
    float *mean, *covariance;
} AnKalman;

/* The memory of a filter of the pose alone. */
typedef struct {
    float mean[3], covariance[9];
} AnGaussian;

/* Two measured numbers, and their derivatives by the entries of the state that they involve. */
typedef struct {
    float miss[2], variance[2];
    int32_t count, entries[AN_MAX_INVOLVED];
    float slopes[AN_MAX_INVOLVED][2];
} AnMeasurement;

typedef struct {
    float predicted[2]; /* the state's share of each number's variance */
    float factor[3];    /* the lower Cholesky factor of the whole covariance */
    float whitened[2];  /* the miss, divided by that factor */
    float misfit;       /* its squared Mahalanobis distance */
} AnInnovation;

static inline AnKalman an_kalman_of(AnGaussian *gaussian) {
    AnKalman kalman = {3, false, gaussian->mean, gaussian->covariance};
    return kalman;
}

static inline AnPose an_pose_at(const float *mean) {
    AnPose pose = {mean[0], mean[1], mean[2]};
    return pose;
}

AnGaussian an_gaussian_round(AnPose pose, float position_deviation, float heading_deviation);
AnGaussian an_kalman_pose(AnKalman kalman);
/* Replaces the pose by one that is independent of the rest of the state. */
void an_kalman_set_pose(AnKalman kalman, const AnGaussian *pose);
/* Makes one entry independent of all others. */
void an_kalman_set(AnKalman kalman, int32_t entry, float mean, float variance);
void an_kalman_move(AnKalman kalman, const AnChord *motion);

/* `entry` is that of the landmark's x if it is part of the state, and otherwise zero. */
void an_kalman_measure(AnKalman kalman, const AnPolar *reading, AnPlace place, int32_t entry,
                       AnMeasurement *measurement);
void an_kalman_innovate(AnKalman kalman, const AnMeasurement *measurement,
                        AnInnovation *innovation);
void an_kalman_update(AnKalman kalman, const AnMeasurement *measurement,
                      const AnInnovation *innovation);
/* Starts, or starts anew, the landmark whose x is at `entry`. */
void an_kalman_add_landmark(AnKalman kalman, const AnPolar *reading, int32_t entry);
/* The log of the density of an innovation, less a constant. */
float an_innovation_log_density(const AnInnovation *innovation);

#endif
