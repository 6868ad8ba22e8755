#include "native/home/features/point.h"

AnPose an_home_pose(AnPose pose) {
    pose = an_pose_sanitize(&pose);
    AnPose kept = {an_coarsen(an_clamp(pose.x, -AN_HOME_FARTHEST_M, AN_HOME_FARTHEST_M)),
                   an_coarsen(an_clamp(pose.y, -AN_HOME_FARTHEST_M, AN_HOME_FARTHEST_M)),
                   an_wrap(an_coarsen(pose.heading))};
    return kept;
}

AnAxes an_axes(AnPose pose) {
    AnAxes axes;
    an_sincos(pose.heading, &axes.sine, &axes.cosine);
    axes.pose = pose, axes.sine = an_coarsen(axes.sine), axes.cosine = an_coarsen(axes.cosine);
    return axes;
}

AnAxes an_inverse_axes(AnPose pose) {
    return an_axes(an_pose_inverse(pose));
}

void an_view_carry(AnCornerView *view, const AnAxes *axes) {
    float x = view->ray.x, y = view->ray.y;
    view->ray.x = an_coarsen(axes->pose.x + axes->cosine * x - axes->sine * y);
    view->ray.y = an_coarsen(axes->pose.y + axes->sine * x + axes->cosine * y);
    view->azimuth = an_wrap_near(an_coarsen(view->azimuth + axes->pose.heading));
    an_ray_point(&view->ray, view->azimuth);
}

static int16_t to_signed(float steps) {
    return (int16_t)an_clamp_int(an_round(steps), -32767, 32767);
}

static uint16_t to_unsigned(float steps) {
    return (uint16_t)an_clamp_int(an_round(steps), 1, 65535);
}

void an_point_pack(AnHomePoint *point, const AnCornerView *view) {
    point->x = to_signed(view->ray.x * AN_POINT_METRE);
    point->y = to_signed(view->ray.y * AN_POINT_METRE);
    point->azimuth = to_signed(view->azimuth * AN_POINT_RADIAN);
    point->slope = to_signed(view->ray.slope * AN_POINT_SLOPE);
    point->inverse_depth = to_unsigned(view->ray.inverse_depth * AN_POINT_INVERSE_DEPTH);
    point->deviation = to_unsigned(view->deviation * AN_POINT_INVERSE_DEPTH);
    point->size = to_unsigned(view->size * AN_POINT_SIZE);
}

void an_point_unpack(const AnHomePoint *point, const AnAxes *keyframe, AnCornerView *view) {
    view->ray.x = point->x * (1.0f / AN_POINT_METRE);
    view->ray.y = point->y * (1.0f / AN_POINT_METRE);
    view->azimuth = point->azimuth * (1.0f / AN_POINT_RADIAN);
    view->ray.slope = point->slope * (1.0f / AN_POINT_SLOPE);
    view->ray.inverse_depth = point->inverse_depth * (1.0f / AN_POINT_INVERSE_DEPTH);
    view->deviation = point->deviation * (1.0f / AN_POINT_INVERSE_DEPTH);
    view->size = (float)an_max_int(point->size, 1) * (1.0f / AN_POINT_SIZE);
    an_view_carry(view, keyframe);
}
