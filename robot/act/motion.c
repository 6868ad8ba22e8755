#include "robot/act/motion.h"

#include "native/base/maths.h"

/* Getting up passes through these in order, and lying down goes back to KEY_LYING. KEY_UNKNOWN is
   wherever the legs were found or frozen. */
enum { KEY_UNKNOWN, KEY_SPREAD, KEY_LYING, KEY_CROUCH, KEY_STAND };

#define CROUCH_HEIGHT 0.08f    /* metres: the feet are under the body, and the belly just clear */
#define MOVE_SPEED 2.0f        /* rad/s: the fastest joint's mean between key poses */
#define NEAR_KEY 0.9f          /* radians: legs this close to a key pose go straight to it */
#define PAN_ACCELERATION 40.0f /* rad/s^2: a sweep turns round in a tenth of a second */
#define LOOK_SPEED 4.0f /* rad/s of the pan toward a fixed direction, under half of its cap */
#define TILT_SPEED 1.5f /* rad/s of the neck and the nod, which carry the head's weight */
#define GLANCE_SPEED                                                                               \
    2.8f /* the same once it stands, when a glance must be short; the cap is 3.19 */
#define RETURN_SPEED 0.7f /* rad/s at which a joint that hung outside its range is brought in */
/* Radians outside its range that a limp joint may hang; the nod is reported at 25 degrees. */
#define MOST_SLACK (35.0f * AN_DEGREE)

static void set_legs(AnJoints *joints, const float degrees[AN_LEG_JOINTS]) {
    for (int32_t index = 0; index < AN_LEGS * AN_LEG_JOINTS; index++)
        joints->angles[AN_LEFT_FRONT_SWING + index] = degrees[index % AN_LEG_JOINTS] * AN_DEGREE;
}

static AnJoints key_pose(const AnMotion *motion, const AnWalkSettings *settings, int32_t key) {
    /* Spread sideways, the legs can swing right round without lifting the body. */
    static const float spread[3] = {0, 80, 30}, lying[3] = {-30, 70, 110};
    AnJoints pose = motion->joints;
    if (key == KEY_SPREAD) set_legs(&pose, spread);
    if (key == KEY_LYING) set_legs(&pose, lying);
    if (key == KEY_CROUCH) an_gait_legs(&motion->gait, settings, CROUCH_HEIGHT, &pose);
    if (key == KEY_STAND) an_gait_legs(&motion->gait, settings, settings->walk_height_m, &pose);
    an_joints_clamp(&pose);
    return pose;
}

static float distance_to_key(const AnMotion *motion, const AnWalkSettings *settings, int32_t key) {
    AnJoints pose = key_pose(motion, settings, key);
    float furthest = 0.0f;
    for (int32_t joint = AN_LEFT_FRONT_SWING; joint < AN_JOINTS; joint++)
        furthest = an_max(furthest, an_abs(pose.angles[joint] - motion->joints.angles[joint]));
    return furthest;
}

static int32_t first_key(const AnMotion *motion, const AnWalkSettings *settings, int32_t goal) {
    for (int32_t key = goal; key > KEY_SPREAD; key--)
        if (distance_to_key(motion, settings, key) < NEAR_KEY) return key;
    return distance_to_key(motion, settings, KEY_STAND) < NEAR_KEY ? KEY_CROUCH : KEY_SPREAD;
}

static void begin_next_move(AnMotion *motion, const AnWalkSettings *settings, int32_t goal) {
    if (motion->key == KEY_UNKNOWN)
        motion->key = first_key(motion, settings, goal);
    else
        motion->key += goal > motion->key ? 1 : -1;
    float seconds = an_max(distance_to_key(motion, settings, motion->key) / MOVE_SPEED, 0.3f);
    if (motion->key == KEY_SPREAD) seconds *= 1.3f;
    motion->start = motion->joints;
    motion->progress = 0.0f;
    motion->progress_step = AN_TICK_S / seconds;
}

/* On the way to KEY_SPREAD the legs go out first, and only then swing round. */
static float joint_progress(const AnMotion *motion, int32_t joint) {
    if (motion->key != KEY_SPREAD) return motion->progress;
    bool spreads = (joint - AN_LEFT_FRONT_SWING) % AN_LEG_JOINTS == AN_SPREAD;
    return an_clamp(1.6f * motion->progress - (spreads ? 0.0f : 0.59f), 0.0f, 1.0f);
}

/* Unlike a heading, a rate of turning must not be wrapped. */
static AnPose safe_velocity(const AnPose *velocity) {
    return (AnPose){an_sanitize(&velocity->x, 1e3f), an_sanitize(&velocity->y, 1e3f),
                    an_sanitize(&velocity->heading, 1e3f)};
}

static void move_legs(AnMotion *motion, const AnWalkSettings *settings,
                      const AnMotionRequest *request, AnJoints *next) {
    int32_t goal = request->posture == AN_POSTURE_STAND ? KEY_STAND : KEY_LYING;
    if (an_motion_is_standing(motion)) {
        AnPose still = {0.0f, 0.0f, 0.0f};
        AnPose velocity = goal == KEY_STAND ? safe_velocity(&request->velocity) : still;
        motion->gait.is_braking = request->is_braking;
        AnPose step = an_gait_step(&motion->gait, settings, velocity);
        motion->odometry = an_pose_compose(motion->odometry, step);
    }
    if (motion->progress == 1.0f && motion->key != goal && !motion->gait.stepping)
        begin_next_move(motion, settings, goal);

    *next = key_pose(motion, settings, motion->key);
    motion->progress = an_min(motion->progress + motion->progress_step, 1.0f);
    for (int32_t joint = AN_LEFT_FRONT_SWING; joint < AN_JOINTS; joint++) {
        float left = 1.0f - an_eased(joint_progress(motion, joint));
        next->angles[joint] += left * (motion->start.angles[joint] - next->angles[joint]);
    }
}

/* The pan for this tick: toward the request's, or to and fro about it, never with a jolt. */
static float next_pan(AnMotion *motion, const AnMotionRequest *request) {
    const AnJointLimits *limits = &an_joint_limits[AN_PAN];
    float reach = an_abs(an_sanitize(&request->scan_reach, AN_PI));
    float end = an_sanitize(&request->pan, AN_PI) + (motion->scanning_right ? -reach : reach);
    float pan = motion->joints.angles[AN_PAN];
    float to_go = an_clamp(end, limits->low, limits->high) - pan;
    if (reach > 0.0f && an_abs(to_go) < 0.005f) {
        motion->scanning_right = !motion->scanning_right;
        motion->sweeps++;
    }
    float cruise = reach > 0.0f ? an_sanitize(&request->scan_speed, limits->speed) : LOOK_SPEED;
    float braking =
        an_min(an_sqrt(1.6f * PAN_ACCELERATION * an_abs(to_go)), an_abs(to_go) / AN_TICK_S);
    float speed = an_min(an_abs(cruise), braking), change = PAN_ACCELERATION * AN_TICK_S;
    motion->pan_speed = an_flush(an_clamp(to_go < 0.0f ? -speed : speed, motion->pan_speed - change,
                                          motion->pan_speed + change));
    return pan + motion->pan_speed * AN_TICK_S;
}

static void move_head(AnMotion *motion, const AnWalkSettings *settings,
                      const AnMotionRequest *request, AnJoints *next) {
    an_aim_head(next, settings->walk_pitch_deg * AN_DEGREE, next_pan(motion, request),
                an_sanitize(&request->tilt, 0.5f * AN_PI));
    float *angles = next->angles, neck = an_sanitize(&request->neck, AN_PI);
    if (neck < 0.0f) {
        angles[AN_NECK] = neck;
        angles[AN_NOD] = an_joint_limits[AN_NOD].low;
    }
    an_joints_clamp(next);
    const float *now = motion->joints.angles;
    float most = (an_motion_is_standing(motion) ? GLANCE_SPEED : TILT_SPEED) * AN_TICK_S;
    angles[AN_NECK] = an_clamp(angles[AN_NECK], now[AN_NECK] - most, now[AN_NECK] + most);
    angles[AN_NOD] = an_clamp(angles[AN_NOD], now[AN_NOD] - most, now[AN_NOD] + most);
}

static void freeze(AnMotion *motion) {
    motion->gait = (AnGait){.stepping = false};
    motion->key = KEY_UNKNOWN;
    motion->progress = 1.0f;
    motion->pan_speed = 0.0f;
}

/* Keeps the next command in range, but for a joint that is still on its way in from outside. */
static void keep_in_range(const AnJoints *now, AnJoints *next) {
    AnJoints inside = *now;
    an_joints_clamp(&inside);
    an_joints_clamp(next);
    for (int32_t joint = 0; joint < AN_JOINTS; joint++) {
        float angle = now->angles[joint], most = RETURN_SPEED * AN_TICK_S;
        if (inside.angles[joint] != angle)
            next->angles[joint] = an_clamp(inside.angles[joint], angle - most, angle + most);
    }
}

void an_motion_start(AnMotion *motion, const AnSample *sample) {
    motion->joints = an_joints_read(sample->joints);
    for (int32_t joint = 0; joint < AN_JOINTS; joint++) {
        const AnJointLimits *limits = &an_joint_limits[joint];
        float *angle = &motion->joints.angles[joint];
        *angle = an_clamp(*angle, limits->low - MOST_SLACK, limits->high + MOST_SLACK);
    }
    freeze(motion);
}

void an_motion_step(AnMotion *motion, const AnWalkSettings *settings,
                    const AnMotionRequest *request) {
    if (request->posture != AN_POSTURE_STAND && request->posture != AN_POSTURE_LIE) {
        freeze(motion);
        return;
    }
    AnJoints next;
    move_legs(motion, settings, request, &next);
    move_head(motion, settings, request, &next);
    keep_in_range(&motion->joints, &next);
    an_joints_approach(&motion->joints, &next);
}

bool an_motion_is_standing(const AnMotion *motion) {
    return motion->key == KEY_STAND && motion->progress == 1.0f;
}

bool an_motion_is_walking(const AnMotion *motion) {
    return motion->gait.stepping;
}

bool an_motion_is_lying(const AnMotion *motion) {
    return motion->key == KEY_LYING && motion->progress == 1.0f;
}
