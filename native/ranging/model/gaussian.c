#include "native/ranging/model/gaussian.h"

#include "native/base/maths.h"

/* Variances, in square metres and square radians. A wider Gaussian says nothing about the pose, and
   floats could no longer invert its covariance. */
#define WIDEST_POSITION 1e3f
#define WIDEST_HEADING 10.0f

AnGaussianPose an_gaussian_around(AnPose pose, AnPoseVariance variance) {
    AnGaussianPose gaussian = {
        pose, an_matrix3_diagonal(variance.position, variance.position, variance.heading)};
    return gaussian;
}

AnPoseVariance an_gaussian_variance(const AnGaussianPose *gaussian) {
    const AnMatrix3 *covariance = &gaussian->covariance;
    AnPoseVariance variance = {
        an_clamp(an_max(covariance->at[0][0], covariance->at[1][1]), 1e-8f, 1e3f),
        an_clamp(covariance->at[2][2], 1e-8f, WIDEST_HEADING)};
    return variance;
}

void an_gaussian_widen(AnGaussianPose *gaussian, AnPoseVariance variance) {
    gaussian->covariance.at[0][0] += variance.position;
    gaussian->covariance.at[1][1] += variance.position;
    gaussian->covariance.at[2][2] += variance.heading;
}

void an_gaussian_move(AnGaussianPose *gaussian, AnPose step, AnPoseVariance noise) {
    AnPose from = gaussian->pose, to = an_pose_compose(from, step);
    AnMatrix3 jacobian = an_matrix3_diagonal(1.0f, 1.0f, 1.0f);
    jacobian.at[0][2] = an_flush(from.y - to.y);
    jacobian.at[1][2] = an_flush(to.x - from.x);
    gaussian->pose = an_pose_sanitize(&to);
    gaussian->covariance = an_matrix3_propagate(&jacobian, &gaussian->covariance);
    an_gaussian_widen(gaussian, noise);
    AnPoseVariance variance = an_gaussian_variance(gaussian);
    if (variance.position >= WIDEST_POSITION || variance.heading >= WIDEST_HEADING)
        *gaussian = an_gaussian_around(gaussian->pose, variance);
}

AnMatrix3 an_gaussian_information(const AnGaussianPose *gaussian) {
    AnPoseVariance variance = an_gaussian_variance(gaussian);
    AnMatrix3 information = an_matrix3_diagonal(1.0f / variance.position, 1.0f / variance.position,
                                                1.0f / variance.heading);
    an_matrix3_invert(&gaussian->covariance, &information);
    return information;
}

void an_gaussian_correct(AnGaussianPose *gaussian, AnPose pose, const AnMatrix3 *information) {
    AnMatrix3 total = an_gaussian_information(gaussian);
    for (int row = 0; row < 3; row++)
        for (int column = 0; column < 3; column++)
            total.at[row][column] += information->at[row][column];
    gaussian->pose = pose;
    an_matrix3_invert(&total, &gaussian->covariance);
}

void an_pose_difference(AnPose pose, AnPose mean, float difference[3]) {
    difference[0] = an_flush(pose.x - mean.x);
    difference[1] = an_flush(pose.y - mean.y);
    difference[2] = an_flush(an_wrap(pose.heading - mean.heading));
}

float an_pose_mahalanobis_squared(AnPose pose, AnPose mean, const AnMatrix3 *information) {
    float difference[3], sum = 0.0f;
    an_pose_difference(pose, mean, difference);
    for (int row = 0; row < 3; row++)
        for (int column = 0; column < 3; column++)
            sum += difference[row] * information->at[row][column] * difference[column];
    return sum;
}
