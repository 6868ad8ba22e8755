#include "native/landmarks/kalman.h"

/* In square metres or radians. Between these, no product in an update leaves a float's range. */
#define LEAST_VARIANCE 1e-10f
#define MOST_VARIANCE 1e8f

static float bounded(float covariance) {
    return an_flush(an_clamp(covariance, -MOST_VARIANCE, MOST_VARIANCE));
}

static float bounded_mean(float coordinate) {
    return an_flush(an_clamp(coordinate, -AN_FARTHEST_PLACE, AN_FARTHEST_PLACE));
}

static void set_both(AnKalman kalman, int32_t row, int32_t column, float value) {
    if (row == column) value = an_max(value, 0.0f); /* whatever rounding did */
    kalman.covariance[row * kalman.size + column] = value;
    kalman.covariance[column * kalman.size + row] = value;
}

AnGaussianPose an_gaussian_diagonal(AnPose pose, float position_deviation,
                                    float heading_deviation) {
    float position = an_square(position_deviation);
    AnGaussianPose gaussian = {
        pose, an_matrix3_diagonal(position, position, an_square(heading_deviation))};
    return gaussian;
}

void an_gaussian_root(const AnGaussianPose *gaussian, float root[9]) {
    for (int i = 0; i < 9; i++) root[i] = gaussian->covariance.at[i / 3][i % 3];
    if (an_cholesky(root, 3)) return;
    /* Rounding has made it indefinite, so its correlations are given up. */
    for (int i = 0; i < 9; i++)
        root[i] = i % 4 ? 0.0f : an_sqrt(gaussian->covariance.at[i / 3][i / 3]);
}

AnGaussianPose an_kalman_pose(AnKalman kalman) {
    AnGaussianPose pose;
    pose.pose = an_pose_at(kalman.mean);
    for (int row = 0; row < 3; row++)
        for (int column = 0; column < 3; column++)
            pose.covariance.at[row][column] = kalman.covariance[row * kalman.size + column];
    return pose;
}

void an_kalman_set(AnKalman kalman, int32_t entry, float mean, float variance) {
    for (int32_t other = 0; other < kalman.size; other++) set_both(kalman, entry, other, 0.0f);
    kalman.mean[entry] = an_flush(mean);
    set_both(kalman, entry, entry, bounded(variance));
}

void an_kalman_set_pose(AnKalman kalman, const AnGaussianPose *pose) {
    float mean[3] = {pose->pose.x, pose->pose.y, pose->pose.heading};
    for (int row = 0; row < 3; row++) an_kalman_set(kalman, row, bounded_mean(mean[row]), 0.0f);
    for (int row = 0; row < 3; row++)
        for (int column = 0; column <= row; column++)
            set_both(kalman, row, column, bounded(pose->covariance.at[row][column]));
}

/* The motion's Jacobian is the identity plus `jacobian`, by the heading and the terms after it. */
static void propagate(AnKalman kalman, float jacobian[3][1 + AN_MOTION_TERMS], float noise[3][3]) {
    int32_t size = kalman.size, count = kalman.calibrates ? 1 + AN_MOTION_TERMS : 1;
    float *covariance = kalman.covariance;
    /* The heading's row is an input of all three, so it changes last. */
    for (int32_t column = 0; column < size; column++)
        for (int row = 0; row < 3; row++) {
            float sum = covariance[row * size + column];
            for (int32_t k = 0; k < count; k++)
                sum += jacobian[row][k] * covariance[(2 + k) * size + column];
            covariance[row * size + column] = bounded(sum);
        }
    float block[3][3];
    for (int row = 0; row < 3; row++)
        for (int column = 0; column <= row; column++) {
            float sum = covariance[row * size + column] + noise[row][column];
            for (int32_t k = 0; k < count; k++)
                sum += jacobian[column][k] * covariance[row * size + 2 + k];
            block[row][column] = bounded(sum);
        }
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column <= row; column++)
            set_both(kalman, row, column, block[row][column]);
        for (int32_t column = 3; column < size; column++)
            covariance[column * size + row] = covariance[row * size + column];
    }
}

void an_kalman_move(AnKalman kalman, const AnChord *motion) {
    float sine, cosine, jacobian[3][1 + AN_MOTION_TERMS];
    an_sincos(kalman.mean[2] + 0.5f * motion->mean[2], &sine, &cosine);
    float dx = an_flush(cosine * motion->mean[0] - sine * motion->mean[1]);
    float dy = an_flush(sine * motion->mean[0] + cosine * motion->mean[1]);
    float by_motion[3][3] = {{cosine, -sine, -0.5f * dy}, {sine, cosine, 0.5f * dx}, {0, 0, 1}};
    float noise[3][3];
    for (int row = 0; row < 3; row++) {
        const float *own = by_motion[row];
        for (int column = 0; column <= row; column++) {
            noise[row][column] = 0.0f;
            for (int k = 0; k < 3; k++)
                noise[row][column] += an_flush(own[k] * motion->variance[k]) * by_motion[column][k];
        }
        for (int term = 0; kalman.calibrates && term < AN_MOTION_TERMS; term++)
            jacobian[row][1 + term] =
                an_flush(own[0] * motion->by_term[0][term] + own[1] * motion->by_term[1][term] +
                         own[2] * motion->by_term[2][term]);
    }
    jacobian[0][0] = -dy;
    jacobian[1][0] = dx;
    jacobian[2][0] = 0.0f;
    propagate(kalman, jacobian, noise);
    kalman.mean[0] = bounded_mean(kalman.mean[0] + dx);
    kalman.mean[1] = bounded_mean(kalman.mean[1] + dy);
    kalman.mean[2] = an_flush(an_wrap(kalman.mean[2] + motion->mean[2]));
}

static void involve(AnMeasurement *measurement, int32_t entry, float first, float second) {
    measurement->entries[measurement->count] = entry;
    measurement->jacobian[measurement->count][0] = first;
    measurement->jacobian[measurement->count++][1] = second;
}

void an_kalman_measure(AnKalman kalman, const AnPolar *reading, AnPlace place, int32_t entry,
                       AnMeasurement *measurement) {
    AnResidual residual;
    an_sensor_compare(reading, an_pose_at(kalman.mean), place, &residual);
    measurement->count = 0;
    for (int i = 0; i < 2; i++) {
        measurement->error[i] = residual.error[i];
        measurement->variance[i] = residual.variance[i];
    }
    for (int i = 0; i < 3; i++)
        involve(measurement, i, residual.by_pose[0][i], residual.by_pose[1][i]);
    for (int i = 0; entry && i < 2; i++)
        involve(measurement, entry + i, -residual.by_pose[0][i], -residual.by_pose[1][i]);
    if (!kalman.calibrates) return;
    float by_term[2][AN_SENSOR_TERMS];
    an_sensor_by_term(reading, residual.distance, by_term);
    for (int term = 0; term < AN_SENSOR_TERMS; term++)
        involve(measurement, 3 + AN_MOTION_TERMS + term, by_term[0][term], by_term[1][term]);
}

/* The covariance of one entry of the state with the two predicted numbers. */
static inline void cross(AnKalman kalman, const AnMeasurement *measurement, int32_t entry,
                         float result[2]) {
    const float *row = kalman.covariance + entry * kalman.size;
    float first = 0.0f, second = 0.0f;
    for (int32_t k = 0; k < measurement->count; k++) {
        first += row[measurement->entries[k]] * measurement->jacobian[k][0];
        second += row[measurement->entries[k]] * measurement->jacobian[k][1];
    }
    result[0] = an_flush(first);
    result[1] = an_flush(second);
}

void an_innovation_factor(float first, float mixed, float second, const float variance[2],
                          float factor[3]) {
    factor[0] = an_sqrt(first + variance[0]);
    factor[1] = bounded(bounded(mixed) / factor[0]);
    factor[2] = an_sqrt(an_max(second - an_square(factor[1]), 0.0f) + variance[1]);
}

void an_whiten(const float factor[3], const float pair[2], float result[2]) {
    float first = bounded(pair[0] / factor[0]);
    result[1] = bounded(an_flush(pair[1] - factor[1] * first) / factor[2]);
    result[0] = first;
}

void an_kalman_innovate(AnKalman kalman, const AnMeasurement *measurement,
                        AnInnovation *innovation) {
    float first = 0.0f, mixed = 0.0f, second = 0.0f, *factor = innovation->factor;
    for (int32_t k = 0; k < measurement->count; k++) {
        float pair[2];
        cross(kalman, measurement, measurement->entries[k], pair);
        first += measurement->jacobian[k][0] * pair[0];
        mixed += measurement->jacobian[k][0] * pair[1];
        second += measurement->jacobian[k][1] * pair[1];
    }
    /* Whatever rounding did to the state's share, the sensor's own noise remains. */
    innovation->predicted[0] = first = an_max(bounded(first), 0.0f);
    innovation->predicted[1] = second = an_max(bounded(second), 0.0f);
    an_innovation_factor(first, mixed, second, measurement->variance, factor);
    an_whiten(factor, measurement->error, innovation->whitened);
    innovation->chi_square =
        an_square(innovation->whitened[0]) + an_square(innovation->whitened[1]);
}

void an_kalman_update(AnKalman kalman, const AnMeasurement *measurement,
                      const AnInnovation *innovation) {
    float first[AN_MAX_STATE], second[AN_MAX_STATE];
    for (int32_t row = 0; row < kalman.size; row++) {
        float gain[2];
        cross(kalman, measurement, row, gain);
        an_whiten(innovation->factor, gain, gain);
        first[row] = gain[0];
        second[row] = gain[1];
        kalman.mean[row] = bounded_mean(kalman.mean[row] + gain[0] * innovation->whitened[0] +
                                        gain[1] * innovation->whitened[1]);
    }
    kalman.mean[2] = an_wrap(kalman.mean[2]);
    for (int32_t row = 0; row < kalman.size; row++) {
        float *own = kalman.covariance + row * kalman.size, a = first[row], b = second[row];
        for (int32_t column = 0; column < kalman.size; column++)
            own[column] = bounded(own[column] - (a * first[column] + b * second[column]));
        if (own[row] != 0.0f) own[row] = an_max(own[row], LEAST_VARIANCE);
    }
}

void an_kalman_add_landmark(AnKalman kalman, const AnPolar *reading, int32_t entry) {
    AnPlace place = an_sensor_place(reading, an_pose_at(kalman.mean));
    AnPlace sensor = an_sensor_origin(reading, an_pose_at(kalman.mean));
    float dx = an_flush(place.x - sensor.x), dy = an_flush(place.y - sensor.y);
    float range = reading->value[0], by_reading[2][2] = {{dx / range, -dy}, {dy / range, dx}};
    /* The place moves so that the prediction stays what was read, whatever else changes. */
    AnMeasurement linear;
    an_kalman_measure(kalman, reading, place, 0, &linear);
    for (int32_t k = 0; k < linear.count; k++) {
        float by_range = linear.jacobian[k][0], by_bearing = linear.jacobian[k][1];
        for (int i = 0; i < 2; i++)
            linear.jacobian[k][i] =
                an_flush(-by_reading[i][0] * by_range - by_reading[i][1] * by_bearing);
    }
    an_kalman_set(kalman, entry, bounded_mean(place.x), 0.0f);
    an_kalman_set(kalman, entry + 1, bounded_mean(place.y), 0.0f);
    float pair[2];
    for (int32_t other = 0; other < kalman.size; other++) {
        if (other == entry || other == entry + 1) continue;
        cross(kalman, &linear, other, pair);
        for (int i = 0; i < 2; i++) set_both(kalman, entry + i, other, bounded(pair[i]));
    }
    for (int row = 0; row < 2; row++) {
        cross(kalman, &linear, entry + row, pair);
        for (int column = 0; column <= row; column++) {
            for (int k = 0; k < 2; k++)
                pair[column] +=
                    an_flush(by_reading[row][k] * reading->variance[k]) * by_reading[column][k];
            set_both(kalman, entry + row, entry + column, bounded(pair[column]));
        }
    }
}

float an_innovation_log_density(const AnInnovation *innovation) {
    return -0.5f * innovation->chi_square - an_log(innovation->factor[0] * innovation->factor[2]);
}
