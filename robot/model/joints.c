#include "robot/model/joints.h"

#include "native/base/maths.h"

#define RANGE(low, high) (low) * AN_DEGREE, (high)*AN_DEGREE

/* Sony's manual gives the swing's range in two ways that conflict; +-115 degrees is within both. */
/* clang-format off */
#define LEG(n)                                                                                     \
    {"PRM:/r" n "/c1-Joint2:" n "1", RANGE(-115, 115), 4.87f, {28, 8, 1}},                         \
    {"PRM:/r" n "/c1/c2-Joint2:" n "2", RANGE(-10, 88), 5.28f, {20, 4, 1}},                        \
    {"PRM:/r" n "/c1/c2/c3-Joint2:" n "3", RANGE(-25, 122), 5.28f, {28, 8, 1}}

const AnJointLimits an_joint_limits[AN_JOINTS] = {
    {"PRM:/r1/c1-Joint2:11", RANGE(-75, 0), 3.19f, {10, 4, 2}},
    {"PRM:/r1/c1/c2-Joint2:12", RANGE(-88, 88), 10.06f, {8, 2, 4}},
    {"PRM:/r1/c1/c2/c3-Joint2:13", RANGE(-15, 45), 5.78f, {8, 4, 2}},
    LEG("2"), LEG("3"), LEG("4"), LEG("5"),
};
/* clang-format on */

AnJoints an_joints_read(const int32_t micro_radians[AN_JOINTS]) {
    AnJoints joints;
    for (int32_t joint = 0; joint < AN_JOINTS; joint++)
        joints.angles[joint] = an_clamp(1e-6f * (float)micro_radians[joint], -AN_PI, AN_PI);
    return joints;
}

void an_joints_write(const AnJoints *joints, int32_t micro_radians[AN_JOINTS]) {
    for (int32_t joint = 0; joint < AN_JOINTS; joint++)
        micro_radians[joint] =
            (int32_t)(999999.0f * joints->angles[joint]); /* never past a limit */
}

void an_joints_clamp(AnJoints *joints) {
    float *angles = joints->angles;
    for (int32_t joint = 0; joint < AN_JOINTS; joint++) {
        const AnJointLimits *limits = &an_joint_limits[joint];
        angles[joint] = an_flush(an_clamp(angles[joint], limits->low, limits->high));
    }
    float lowest_nod = angles[AN_NECK] < -40 * AN_DEGREE ? 5 * AN_DEGREE : -5 * AN_DEGREE;
    angles[AN_NOD] = an_max(angles[AN_NOD], lowest_nod);
}

void an_joints_approach(AnJoints *joints, const AnJoints *goal) {
    for (int32_t joint = 0; joint < AN_JOINTS; joint++) {
        /* A little under the cap, so that rounding cannot pass it. */
        float most = 0.99f * an_joint_limits[joint].speed * AN_TICK_S;
        float now = joints->angles[joint];
        joints->angles[joint] = an_clamp(goal->angles[joint], now - most, now + most);
    }
}
