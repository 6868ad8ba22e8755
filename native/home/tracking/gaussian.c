#include "native/home/tracking/gaussian.h"

#include "native/home/features/point.h"

#define WIDEST_VARIANCE 1e4f /* beyond it nothing is known anyway */

AnGaussianPose an_gaussian_compose(const AnGaussianPose *from, const AnGaussianPose *step) {
    AnAxes axes = an_axes(from->pose);
    AnGaussianPose end;
    end.pose = an_home_pose(an_pose_compose(from->pose, step->pose));
    AnMatrix3 by_from = an_matrix3_diagonal(1.0f, 1.0f, 1.0f);
    by_from.at[0][2] = an_coarsen(from->pose.y - end.pose.y),
    by_from.at[1][2] = an_coarsen(end.pose.x - from->pose.x);
    AnMatrix3 by_step = {
        {{axes.cosine, -axes.sine, 0.0f}, {axes.sine, axes.cosine, 0.0f}, {0.0f, 0.0f, 1.0f}}};
    AnMatrix3 own = an_matrix3_propagate(&by_step, &step->covariance);
    end.covariance = an_matrix3_propagate(&by_from, &from->covariance);
    for (int i = 0; i < 3; i++)
        for (int k = 0; k < 3; k++)
            end.covariance.at[i][k] = an_flush(end.covariance.at[i][k] + own.at[i][k]);
    if (end.covariance.at[0][0] + end.covariance.at[1][1] + end.covariance.at[2][2] >
        WIDEST_VARIANCE)
        end.covariance = an_matrix3_diagonal(WIDEST_VARIANCE, WIDEST_VARIANCE, AN_PI * AN_PI);
    return end;
}
