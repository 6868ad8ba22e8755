#include "robot/decide/skills/range_scan.h"

#include "robot/model/kinematics.h"

/* Metres: the far sensor reads 1.5 when it sees nothing, less three times its noise. */
#define FAR_RANGE 1.33f
/* Metres that count as open: beyond the sensor's reach from the nose. */
#define OPEN 2.0f
/* Radians: a head that looks lower than this may be seeing the floor. */
#define LOWEST_TILT -0.05f

void an_range_scan_add(AnRangeScan *scan, const AnBodyState *body, float heading) {
    float range = 1e-6f * (float)body->sample.head_far;
    if (body->is_walking || range <= 0.0f || range > FAR_RANGE) return;
    AnJoints joints = an_joints_read(body->sample.joints);
    AnView view = an_camera_view(&joints, an_stance_of(&joints));
    if (view.tilt < LOWEST_TILT) return;
    AnPose hit = an_pose_compose((AnPose){view.x, view.y, view.pan},
                                 (AnPose){range * an_cos(view.tilt), 0.0f, 0.0f});
    float bearing = an_wrap(heading + an_atan2(hit.y, hit.x)), distance = an_hypot(hit.x, hit.y);
    float *nearest = &scan->ranges[an_modulo(an_round(bearing / an_scan_bearing(1)), AN_SCAN_BINS)];
    if (*nearest == 0.0f || distance < *nearest) *nearest = distance;
}

static AnPose along(float bearing, float distance) {
    return an_pose_compose((AnPose){0.0f, 0.0f, bearing}, (AnPose){distance, 0.0f, 0.0f});
}

float an_range_scan_clearance(const AnRangeScan *scan, AnPose point) {
    float least = OPEN;
    for (int32_t bin = 0; bin < AN_SCAN_BINS; bin++) {
        if (scan->ranges[bin] == 0.0f) continue;
        AnPose hit = along(an_scan_bearing(bin), scan->ranges[bin]);
        least = an_min(least, an_hypot(hit.x - point.x, hit.y - point.y));
    }
    return least;
}

AnPose an_range_scan_furthest(const AnRangeScan *scan, float bearing, float limit, float margin) {
    for (int32_t bin = 0; bin < AN_SCAN_BINS; bin++) {
        if (scan->ranges[bin] == 0.0f) continue;
        AnPose hit = along(an_scan_bearing(bin) - bearing, scan->ranges[bin]);
        if (hit.x > 0.0f && an_abs(hit.y) < margin)
            limit = an_min(limit, hit.x - an_sqrt(an_square(margin) - an_square(hit.y)));
    }
    return along(bearing, an_max(limit, 0.0f));
}
