#include "native/landmarks/textbook.h"

/* The mean, and a pair of points along each column of the covariance's square root. */
#define POINTS 7
#define SPREAD 1.7320508f       /* deviations from the mean: the root of the state's size */
#define OUTER_WEIGHT (1.0f / 6) /* in the mean and the covariance */
#define CENTRE_WEIGHT 2.0f      /* in the covariance: beta. In the mean it has none. */
#define LARGEST 1e6f            /* metres or radians; it keeps every product finite */

/* Up to three numbers for each sigma point. */
typedef struct {
    float at[POINTS][3];
} Points;

void an_textbook_ekf_see(AnGaussianPose *belief, const AnPolar *reading, AnPlace place) {
    AnKalman kalman = an_kalman_of(belief);
    AnMeasurement measurement;
    AnInnovation innovation;
    an_kalman_measure(kalman, reading, place, 0, &measurement);
    an_kalman_innovate(kalman, &measurement, &innovation);
    an_kalman_update(kalman, &measurement, &innovation);
}

static float bounded(float value) {
    return an_flush(an_clamp(value, -LARGEST, LARGEST));
}

/* The sigma points less the mean. As offsets, they keep their precision far from the origin. */
static Points sigma_offsets(const AnGaussianPose *belief) {
    float root[9];
    Points offsets = {{{0.0f}}};
    an_gaussian_root(belief, root);
    for (int column = 0; column < 3; column++)
        for (int row = column; row < 3; row++) {
            offsets.at[1 + column][row] = bounded(SPREAD * root[3 * row + column]);
            offsets.at[4 + column][row] = -offsets.at[1 + column][row];
        }
    return offsets;
}

/* Takes the weighted mean out of the points, and writes it to `mean`. */
static void centre(Points *points, float mean[3]) {
    for (int i = 0; i < 3; i++) {
        float sum = 0.0f;
        for (int point = 1; point < POINTS; point++) sum += points->at[point][i];
        mean[i] = an_flush(OUTER_WEIGHT * sum);
        for (int point = 0; point < POINTS; point++)
            points->at[point][i] = bounded(points->at[point][i] - mean[i]);
    }
}

/* Of one number of some centred points with one of others. */
static float covariance(const Points *one, int row, const Points *other, int column) {
    float sum = 0.0f;
    for (int point = 1; point < POINTS; point++)
        sum += one->at[point][row] * other->at[point][column];
    return an_flush(OUTER_WEIGHT * sum + CENTRE_WEIGHT * one->at[0][row] * other->at[0][column]);
}

static void shift(AnPose *pose, const float change[3]) {
    pose->x += change[0];
    pose->y += change[1];
    pose->heading = an_wrap(pose->heading + change[2]);
}

void an_textbook_ukf_move(AnGaussianPose *belief, const AnChord *motion) {
    Points points = sigma_offsets(belief);
    float halfway = belief->pose.heading + 0.5f * motion->mean[2], change[3];
    for (int point = 0; point < POINTS; point++) {
        float sine, cosine, *own = points.at[point];
        an_sincos(an_wrap(halfway + own[2]), &sine, &cosine);
        own[0] += an_flush(cosine * motion->mean[0] - sine * motion->mean[1]);
        own[1] += an_flush(sine * motion->mean[0] + cosine * motion->mean[1]);
    }
    centre(&points, change);
    change[2] = motion->mean[2];

    /* A pose that is certain gains just the step's own noise. */
    AnGaussianPose next = an_gaussian_diagonal(belief->pose, 0.0f, 0.0f);
    an_kalman_move(an_kalman_of(&next), motion);
    next.pose = belief->pose;
    shift(&next.pose, change);
    for (int row = 0; row < 3; row++)
        for (int column = 0; column <= row; column++)
            next.covariance.at[row][column] += covariance(&points, row, &points, column);
    an_kalman_set_pose(an_kalman_of(belief), &next);
}

void an_textbook_ukf_see(AnGaussianPose *belief, const AnPolar *reading, AnPlace place) {
    Points offsets = sigma_offsets(belief), predictions = {{{0.0f}}};
    AnResidual central, residual;
    an_sensor_compare(reading, belief->pose, place, &central);
    /* Each point's range and bearing, less those of the central one. */
    for (int point = 1; point < POINTS; point++) {
        AnPose pose = belief->pose;
        shift(&pose, offsets.at[point]);
        an_sensor_compare(reading, pose, place, &residual);
        predictions.at[point][0] = central.error[0] - residual.error[0];
        predictions.at[point][1] = an_wrap(central.error[1] - residual.error[1]);
    }
    float mean[3];
    centre(&predictions, mean);

    /* As in kalman.c: the error and the cross covariance are divided by the Cholesky factor of the
       innovation's covariance, and the update is then products of the two. */
    float factor[3], error[2] = {central.error[0] - mean[0], an_wrap(central.error[1] - mean[1])};
    an_innovation_factor(covariance(&predictions, 0, &predictions, 0),
                         covariance(&predictions, 0, &predictions, 1),
                         covariance(&predictions, 1, &predictions, 1), central.variance, factor);
    an_whiten(factor, error, error);
    float gains[3][2], change[3];
    AnGaussianPose next = *belief;
    for (int row = 0; row < 3; row++) {
        float *gain = gains[row];
        for (int i = 0; i < 2; i++) gain[i] = covariance(&offsets, row, &predictions, i);
        an_whiten(factor, gain, gain);
        change[row] = bounded(gain[0] * error[0] + gain[1] * error[1]);
        for (int column = 0; column <= row; column++)
            next.covariance.at[row][column] -=
                gain[0] * gains[column][0] + gain[1] * gains[column][1];
    }
    shift(&next.pose, change);
    an_kalman_set_pose(an_kalman_of(belief), &next);
}
