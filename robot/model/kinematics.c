/* Lengths are those of Sony's model information for the ERS-7. A leg is solved in its own mirrored
   frame, with x away from the body's centre and y outward, where all four are nearly alike. */
#include "robot/model/kinematics.h"

#include "native/base/maths.h"

/* In metres, from the body's centre or the joint before, with every joint at zero. */
static const AnPoint HIP = {0.065f, 0.0625f, 0.0f};
static const AnPoint HIP_TO_KNEE = {0.009f, 0.0047f, -0.0695f};
/* Sony's 76.9 and 79.4 mm run to the bottom of the pad. These end one radius short of that, at
   the centre of the ball, which is the point that stays at one height while the foot rolls. */
static const AnPoint FRONT_KNEE_TO_FOOT = {-0.00953f, 0.0f, -0.06450f};
static const AnPoint REAR_KNEE_TO_FOOT = {-0.01688f, 0.0f, -0.06557f};
static const AnPoint NECK_BASE = {0.0675f, 0.0f, 0.0195f};
static const AnPoint NECK_TO_NOD = {0.0f, 0.0f, 0.080f};
static const AnPoint NOD_TO_CAMERA = {0.08106f, 0.0f, -0.0146f};

static AnPoint sum(AnPoint a, AnPoint b) {
    return (AnPoint){a.x + b.x, a.y + b.y, a.z + b.z};
}

static float dot(AnPoint a, AnPoint b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

/* Turns the first axis toward the second. */
static void turn(float *first, float *second, float angle) {
    float sine, cosine, old = *first;
    an_sincos(angle, &sine, &cosine);
    *first = an_flush(cosine * old - sine * *second);
    *second = an_flush(sine * old + cosine * *second);
}

static float arcsine(float sine) {
    float bounded = an_flush(an_clamp(sine, -1.0f, 1.0f));
    return an_atan2(bounded, an_sqrt(1.0f - bounded * bounded));
}

AnPoint an_pitched(AnPoint point, float pitch) {
    turn(&point.z, &point.x, pitch);
    return point;
}

static AnPoint knee_to_foot(int32_t leg) {
    return an_leg_end(leg) > 0.0f ? FRONT_KNEE_TO_FOOT : REAR_KNEE_TO_FOOT;
}

/* Hip to foot, before the leg is spread and swung. */
static AnPoint bent_leg(int32_t leg, float knee) {
    return sum(HIP_TO_KNEE, an_pitched(knee_to_foot(leg), -knee));
}

AnPoint an_foot_position(const AnJoints *joints, int32_t leg) {
    const float *angles = &joints->angles[AN_LEFT_FRONT_SWING + AN_LEG_JOINTS * leg];
    AnPoint foot = bent_leg(leg, angles[AN_KNEE]);
    turn(&foot.y, &foot.z, angles[AN_SPREAD]);
    foot = sum(HIP, an_pitched(foot, -angles[AN_SWING]));
    return (AnPoint){foot.x * an_leg_end(leg), foot.y * an_leg_side(leg), foot.z};
}

/* The knee's angle that puts the foot at this squared distance from the hip. */
static float knee_for(int32_t leg, float reach_squared) {
    AnPoint upper = HIP_TO_KNEE, lower = knee_to_foot(leg);
    float along = dot(upper, lower), across = upper.z * lower.x - upper.x * lower.z;
    float wanted = 0.5f * (reach_squared - dot(upper, upper) - dot(lower, lower));
    return an_atan2(across, along) + 0.5f * AN_PI - arcsine(wanted / an_hypot(along, across));
}

void an_place_foot(AnJoints *joints, int32_t leg, AnPoint foot) {
    AnPoint goal = {an_flush(foot.x * an_leg_end(leg) - HIP.x),
                    an_flush(foot.y * an_leg_side(leg) - HIP.y), an_flush(foot.z)};
    float *angles = &joints->angles[AN_LEFT_FRONT_SWING + AN_LEG_JOINTS * leg];
    angles[AN_KNEE] = knee_for(leg, dot(goal, goal));
    AnPoint bent = bent_leg(leg, angles[AN_KNEE]);
    angles[AN_SPREAD] = arcsine(goal.y / an_hypot(bent.y, bent.z)) - an_atan2(bent.y, -bent.z);
    turn(&bent.y, &bent.z, angles[AN_SPREAD]);
    angles[AN_SWING] = an_wrap(an_atan2(goal.x, -goal.z) - an_atan2(bent.x, -bent.z));
}

float an_chest_floor_range(AnStance stance) {
    AnPoint chest = an_pitched((AnPoint){AN_CHEST_AHEAD, 0.0f, -AN_CHEST_BELOW}, stance.pitch);
    return (stance.height + chest.z) / an_max(an_sin(AN_CHEST_DIP + stance.pitch), 0.01f);
}

static AnPoint lower_of(AnPoint a, AnPoint b) {
    return a.z < b.z ? a : b;
}

AnStance an_stance_of(const AnJoints *joints) {
    AnPoint front =
        lower_of(an_foot_position(joints, AN_LEFT_FRONT), an_foot_position(joints, AN_RIGHT_FRONT));
    AnPoint rear =
        lower_of(an_foot_position(joints, AN_LEFT_REAR), an_foot_position(joints, AN_RIGHT_REAR));
    /* Feet tucked under the body would say nothing of its pitch. */
    float pitch = an_atan2(front.z - rear.z, an_max(front.x - rear.x, HIP.x));
    return (AnStance){an_max(AN_FOOT_RADIUS - an_pitched(front, pitch).z, 0.0f), pitch};
}

/* A direction of the head's frame, turned by the nod, the pan and the neck into the level frame. */
static AnPoint from_head(const AnJoints *joints, float body_pitch, AnPoint direction) {
    direction = an_pitched(direction, -joints->angles[AN_NOD]);
    turn(&direction.x, &direction.y, joints->angles[AN_PAN]);
    return an_pitched(direction, body_pitch - joints->angles[AN_NECK]);
}

AnView an_camera_view(const AnJoints *joints, AnStance stance) {
    AnPoint ahead = from_head(joints, stance.pitch, (AnPoint){1.0f, 0.0f, 0.0f});
    AnPoint left = from_head(joints, stance.pitch, (AnPoint){0.0f, 1.0f, 0.0f});
    float up_z = ahead.x * left.y - ahead.y * left.x;
    AnPoint nod = sum(NECK_BASE, an_pitched(NECK_TO_NOD, -joints->angles[AN_NECK]));
    AnPoint camera =
        sum(an_pitched(nod, stance.pitch), from_head(joints, stance.pitch, NOD_TO_CAMERA));
    return (AnView){.pan = an_atan2(ahead.y, ahead.x),
                    .tilt = arcsine(ahead.z),
                    .roll = an_atan2(left.z, up_z),
                    .x = camera.x,
                    .y = camera.y,
                    .height = stance.height + camera.z};
}

void an_aim_head(AnJoints *joints, float body_pitch, float pan, float tilt) {
    /* With the neck upright, sin(tilt) = level sin(nod) - dip cos(nod). */
    float level = an_cos(body_pitch), dip = an_flush(an_sin(body_pitch) * an_cos(pan));
    joints->angles[AN_NECK] = 0.0f;
    joints->angles[AN_PAN] = pan;
    joints->angles[AN_NOD] = arcsine(an_sin(tilt) / an_hypot(level, dip)) + an_atan2(dip, level);
}
