#include "robot/act/gait.h"

#include "native/base/maths.h"

/* The share of each half stride that a pair is in the air; for the rest all four are down. */
#define AIRBORNE 0.92f
/* The share of a swing in which the foot gathers speed, and again loses it. */
#define RAMP 0.2f
/* Seconds from standing to full speed. Sharper changes trip the battery's over-current guard. */
#define SPEED_UP_S 0.4f
/* Seconds from full speed to standing, when it must. That never reverses a motor. */
#define BRAKING_S 0.16f
/* Metres that the body may pass over a foot in one full stride. With more, the front knee that
   swings back would meet the rear knee that swings forward. */
#define LONGEST_STRIDE 0.125f
/* A sidestep stretches the leg nearly straight, where the knee must turn fast. It counts this many
   times toward the top speed. */
#define SIDESTEP_COST 1.25f
/* Where the feet rest, in metres. They stand a little forward, under the weight of the head; far
   apart, which keeps the knees clear of each other; and wide, because tipping over the planted
   pair is what makes the others drag. */
#define REST_AHEAD 0.008f
#define REST_HALF_LENGTH 0.087f
#define REST_HALF_WIDTH 0.104f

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
    float top_speed = an_min(settings->walk_speed_m_s, LONGEST_STRIDE / settings->walk_period_s);
    float effort = an_abs(wanted.x) + SIDESTEP_COST * an_abs(wanted.y);
    wanted = scaled(wanted, top_speed / an_max(effort, top_speed));
    wanted = scaled(wanted, share_within(wanted, top_speed));
    AnPose now = gait->velocity;
    AnPose change = {wanted.x - now.x, wanted.y - now.y, wanted.heading - now.heading};
    float ramp_s = gait->is_braking ? BRAKING_S : SPEED_UP_S;
    float share = share_within(change, settings->walk_speed_m_s * AN_TICK_S / ramp_s);
    AnPose left = scaled(change, 1.0f - share);
    gait->velocity = (AnPose){wanted.x - left.x, wanted.y - left.y, wanted.heading - left.heading};
}

static void push_floor(AnGait *gait, int32_t leg) {
    AnPoint *foot = &gait->feet[leg], rest = rest_place(leg);
    AnPoint speed = speed_over(gait->velocity, rest.x + foot->x, rest.y + foot->y);
    *foot = (AnPoint){an_flush(foot->x - speed.x * AN_TICK_S),
                      an_flush(foot->y - speed.y * AN_TICK_S), 0.0f};
}

/* The share of a swing's way that is left. Ramps round an even pace keep the peak speed low. */
static float way_left(float progress) {
    float near_end = an_min(progress, 1.0f - progress);
    float covered = near_end < RAMP ? 0.5f * near_end * near_end / RAMP : near_end - 0.5f * RAMP;
    covered /= 1.0f - RAMP;
    return progress < 0.5f ? 1.0f - covered : covered;
}

/* Carries a foot toward where its next push will be centred on its resting place. The way is
   eased against the floor, not the body, so that the foot leaves and lands without scuffing. */
static void swing_foot(AnGait *gait, const AnWalkSettings *settings, int32_t leg, float before,
                       float after) {
    AnPoint *foot = &gait->feet[leg], rest = rest_place(leg);
    AnPoint speed = speed_over(gait->velocity, rest.x, rest.y);
    float to_middle_s = 0.5f * settings->walk_period_s * (1.0f + (0.5f - after) * AIRBORNE);
    float left = way_left(after) / an_max(way_left(before), 1e-6f);
    float x = speed.x * to_middle_s, y = speed.y * to_middle_s;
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
        push_floor(gait, leg);
        if (after > 0.0f && before < 1.0f)
            swing_foot(gait, settings, leg, an_max(before, 0.0f), an_min(after, 1.0f));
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
