/* Random bits as requests and readings, under any allowed settings, with float traps on. */
#include <assert.h>
#include <math.h>
#include <stddef.h>

#include "native/base/random.h"
#include "robot/act/motion.h"
#include "robot/sense/history.h"

static AnRandom dice;

static void scramble(void *data, size_t size) {
    for (size_t i = 0; i < size; i++) ((uint8_t *)data)[i] = (uint8_t)an_random_below(&dice, 256);
}

static float between(float low, float high) {
    return low + (high - low) * (float)an_random_below(&dice, 5) / 4.0f;
}

static AnMotionRequest any_request(void) {
    AnMotionRequest request = {0,
                               {between(-1, 1), between(-1, 1), between(-3, 3)},
                               between(-2, 2),
                               between(-2, 2),
                               between(0, 2),
                               between(0, 12),
                               .neck = between(-1, 1)};
    if (an_random_below(&dice, 2)) scramble(&request, sizeof request);
    request.floor_is_known = request.stays_in_place = request.is_braking = false;
    request.posture = an_random_below(&dice, 4) ? AN_POSTURE_STAND : an_random_below(&dice, 4);
    return request;
}

static void check_step(const AnJoints *before, const AnJoints *after) {
    int32_t written[AN_JOINTS];
    an_joints_write(after, written);
    for (int joint = 0; joint < AN_JOINTS; joint++) {
        const AnJointLimits *limits = &an_joint_limits[joint];
        /* A joint that hung outside its range may only come nearer to it. */
        assert(written[joint] >= 1e6 * fmin(limits->low, before->angles[joint]));
        assert(written[joint] <= 1e6 * fmax(limits->high, before->angles[joint]));
        assert(fabs(after->angles[joint] - before->angles[joint]) <= limits->speed * 0.008);
    }
}

static void live(void) {
    AnWalkSettings settings;
#define AN_FLOAT(name, low, high, ...) settings.name = between(low, high);
#include "robot/model/walk.def"
    AnMotion motion = {0};
    AnMotionHistory history = {0};
    AnSample sample;
    scramble(&sample, sizeof sample);
    an_motion_start(&motion, &sample);
    AnMotionRequest request = any_request();
    for (uint32_t tick = 0, time_ms = 0xffffe000; tick < 2500; tick++, time_ms += AN_TICK_MS) {
        if (an_random_below(&dice, 150) == 0) request = any_request();
        AnJoints before = motion.joints;
        an_motion_step(&motion, &settings, &request);
        check_step(&before, &motion.joints);
        if (tick % 8) continue;
        scramble(&sample, sizeof sample);
        if (an_random_below(&dice, 8)) sample.time_ms = time_ms;
        AnView view = an_history_view(&history, sample.time_ms);
        assert(isfinite(view.pan + view.tilt + view.roll + view.pan_rate + view.height));
        an_history_command(&history, &(AnMotionSample){time_ms, motion.odometry, motion.joints});
        an_history_reading(&history, &sample);
    }
}

int main(void) {
    an_random_seed(&dice, 1);
    for (int life = 0; life < 100; life++) live();
    return 0;
}
