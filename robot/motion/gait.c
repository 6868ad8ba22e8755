#include "robot/motion/gait.h"

#include "native/base/maths.h"

/* The share of each half stride that a pair is in the air; for the rest all four are down. */
#define AIRBORNE 0.85f
/* From standing to full speed. Sharper changes trip the battery's over-current guard. */
#define SPEED_UP_S 0.4f
/* The feet stand a little forward, under the weight of the head. */
#define REST_AHEAD 0.012f
#define REST_HALF_LENGTH 0.080f
#define REST_HALF_WIDTH 0.085f

static AnPoint rest_place(int32_t leg) {
    return (AnPoint){REST_AHEAD + REST_HALF_LENGTH * an_leg_end(leg),
                     REST_HALF_WIDTH * an_leg_side(leg), 0.0f};
}

/* How fast the body passes over a point of the floor. */
static AnPoint speed_over(AnPose velocity, float x, float y) {
    return (AnPoint){an_flush(velocity.x - velocity.heading * y),
                     an_flush(velocity.y + velocity.heading * x), 0.0f};
}

/* The factor, at most 1, that keeps every foot within `limit` at this velocity. */
static float share_within(AnPose velocity, float limit) {
    float fastest = limit;
    for (int32_t leg = 0; leg < AN_LEGS; leg++) {
        AnPoint rest = rest_place(leg), speed = speed_over(velocity, rest.x, rest.y);
        fastest = an_max(fastest, an_hypot(speed.x, speed.y));
    }
    return limit / fastest;
}

static AnPose scaled(AnPose pose, float factor) {
    return (AnPose){an_flush(pose.x * factor), an_flush(pose.y * factor),
                    an_flush(pose.heading * factor)};
}

static float veer(const AnWalkSettings *settings, AnPose stepped) {
    return AN_DEGREE * (settings->odometry_forward_veer_deg_m * stepped.x +
                        settings->odometry_sideways_veer_deg_m * stepped.y);
}

/* What the body does when the feet step so, and the reverse. */
static AnPose covered_by(const AnWalkSettings *settings, AnPose stepped) {
    return (AnPose){stepped.x * settings->odometry_forward, stepped.y * settings->odometry_sideways,
                    stepped.heading * settings->odometry_turn + veer(settings, stepped)};
}

static AnPose stepped_for(const AnWalkSettings *settings, AnPose covered) {
    AnPose stepped = {covered.x / settings->odometry_forward,
                      covered.y / settings->odometry_sideways, 0.0f};
    stepped.heading = (covered.heading - veer(settings, stepped)) / settings->odometry_turn;
    return stepped;
}

static void accelerate(AnGait *gait, const AnWalkSettings *settings, AnPose wanted) {
    wanted = scaled(wanted, share_within(wanted, settings->walk_speed_m_s));
    AnPose now = gait->velocity;
    AnPose change = {wanted.x - now.x, wanted.y - now.y, wanted.heading - now.heading};
    float share = share_within(change, settings->walk_speed_m_s * AN_TICK_S / SPEED_UP_S);
    AnPose left = scaled(change, 1.0f - share);
    gait->velocity = (AnPose){wanted.x - left.x, wanted.y - left.y, wanted.heading - left.heading};
}

static void push_floor(AnGait *gait, int32_t leg) {
    AnPoint *foot = &gait->feet[leg], rest = rest_place(leg);
    AnPoint speed = speed_over(gait->velocity, rest.x + foot->x, rest.y + foot->y);
    *foot = (AnPoint){an_flush(foot->x - speed.x * AN_TICK_S),
                      an_flush(foot->y - speed.y * AN_TICK_S), 0.0f};
}

/* Carries a foot toward where its next push will be centred on its resting place. */
static void swing_foot(AnGait *gait, const AnWalkSettings *settings, int32_t leg, float before,
                       float after) {
    AnPoint *foot = &gait->feet[leg], rest = rest_place(leg);
    AnPoint speed = speed_over(gait->velocity, rest.x, rest.y);
    float half_push_s = 0.5f * settings->walk_period_s * (1.0f - 0.5f * AIRBORNE);
    float left = (1.0f - an_eased(after)) / an_max(1.0f - an_eased(before), 1e-6f);
    float x = speed.x * half_push_s, y = speed.y * half_push_s;
    *foot = (AnPoint){an_flush(x + (foot->x - x) * left), an_flush(y + (foot->y - y) * left),
                      settings->walk_lift_m * 4.0f * after * (1.0f - after)};
}

static bool is_still(AnPose velocity) {
    return share_within(velocity, 1e-3f) == 1.0f;
}

static bool feet_at_rest(const AnGait *gait) {
    for (int32_t leg = 0; leg < AN_LEGS; leg++) {
        AnPoint foot = gait->feet[leg];
        if (foot.z > 0.0f || an_abs(foot.x) + an_abs(foot.y) > 0.004f) return false;
    }
    return true;
}

AnPose an_gait_step(AnGait *gait, const AnWalkSettings *settings, AnPose velocity) {
    accelerate(gait, settings, stepped_for(settings, velocity));
    gait->stepping = !is_still(velocity) || !is_still(gait->velocity) || !feet_at_rest(gait);
    if (!gait->stepping) return (AnPose){0.0f, 0.0f, 0.0f};

    float advance = AN_TICK_S / settings->walk_period_s;
    gait->phase += advance;
    if (gait->phase >= 1.0f) gait->phase -= 1.0f;
    for (int32_t leg = 0; leg < AN_LEGS; leg++) {
        float start = an_leg_end(leg) == an_leg_side(leg) ? 0.0f : 0.5f;
        float after = (gait->phase - start) / (0.5f * AIRBORNE);
        float before = after - advance / (0.5f * AIRBORNE);
        if (after > 0.0f && before < 1.0f)
            swing_foot(gait, settings, leg, an_max(before, 0.0f), an_min(after, 1.0f));
        else
            push_floor(gait, leg);
    }
    return scaled(covered_by(settings, gait->velocity), AN_TICK_S);
}

void an_gait_legs(const AnGait *gait, const AnWalkSettings *settings, float height,
                  AnJoints *joints) {
    for (int32_t leg = 0; leg < AN_LEGS; leg++) {
        AnPoint rest = rest_place(leg), foot = gait->feet[leg];
        AnPoint level = {rest.x + foot.x, rest.y + foot.y, AN_FOOT_RADIUS + foot.z - height};
        an_place_foot(joints, leg, an_pitched(level, -settings->walk_pitch_deg * AN_DEGREE));
    }
}
