#include "robot/messages/checked_floor.h"

#include "native/base/maths.h"

/* Metres between the points of a way that are tested. */
#define REACH_STEP 0.02f
/* Metres outside a strip that still count, since a strip may begin as a point. The footprint's
   radius allows for it. */
#define TOLERANCE 0.008f
/* Metres by which a foot may land beside its own footprint, when it backs along the trail. */
#define TRAIL_TOLERANCE 0.02f

static float strip_clearance(const AnFloorStrip *strip, AnPose point) {
    AnPose at = an_pose_between(strip->origin, point);
    float share = an_clamp(at.x, 0.0f, strip->length) / strip->length;
    float left = an_min(strip->left, strip->start + share * (strip->left - strip->start));
    float right = an_min(strip->right, strip->start + share * (strip->right - strip->start));
    return an_min(an_min(left - at.y, right + at.y),
                  an_min(strip->length - at.x, strip->behind + at.x));
}

float an_floor_clearance(const AnCheckedFloor *floor, AnPose point) {
    AnPose centre = floor->disc_centre;
    float best = floor->disc_radius - an_hypot(point.x - centre.x, point.y - centre.y);
    for (int32_t i = 0; i < AN_FLOOR_STRIPS; i++)
        if (floor->strips[i].length > 0.0f)
            best = an_max(best, strip_clearance(&floor->strips[i], point));
    return an_flush(best);
}

float an_floor_reach(const AnCheckedFloor *floor, AnPose from, float limit) {
    float reach = 0.0f;
    while (reach < limit) {
        AnPose next = an_pose_compose(from, (AnPose){reach + REACH_STEP, 0.0f, 0.0f});
        float clearance = an_floor_clearance(floor, next);
        if (clearance < -TOLERANCE) return reach;
        reach += REACH_STEP + an_max(clearance, 0.0f);
    }
    return limit;
}

static float trail_reach(const AnCheckedFloor *floor, AnPose odometry, float direction) {
    AnPose way = {odometry.x, odometry.y, odometry.heading + direction};
    float reach = 0.0f;
    if (an_cos(direction) > 0.0f) return reach;
    for (int32_t i = 0; i < floor->trail_count; i++) {
        AnPose at = an_pose_between(way, floor->trail[i]);
        float turned = an_abs(an_wrap(floor->trail[i].heading - odometry.heading));
        if (an_abs(at.y) + an_flush(turned) * AN_FOOTPRINT_RADIUS > TRAIL_TOLERANCE) break;
        reach = an_max(reach, at.x);
    }
    return an_flush(reach);
}

float an_floor_reach_toward(const AnCheckedFloor *floor, AnPose odometry, AnPose velocity,
                            float limit) {
    float direction = an_atan2(velocity.y, velocity.x);
    AnPose way = {odometry.x, odometry.y, odometry.heading + direction};
    return an_max(an_floor_reach(floor, way, limit),
                  an_min(trail_reach(floor, odometry, direction), limit));
}
