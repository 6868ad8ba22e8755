/* An omnidirectional trot: diagonal pairs of feet take turns to push the floor. */
#ifndef AN_ACT_GAIT_H
#define AN_ACT_GAIT_H

#include "native/base/pose.h"
#include "robot/model/kinematics.h"
#include "robot/model/settings.h"

typedef struct {
    bool stepping;
    float phase;           /* of the stride, from 0 to 1 */
    AnPose velocity;       /* that the feet make, before the odometry settings */
    AnPoint feet[AN_LEGS]; /* each from its place at rest */
    bool is_braking;       /* set by the caller */
} AnGait;

/* From 0 to 1 as `progress` goes from 0 to 1, starting and ending at rest. */
static inline float an_eased(float progress) {
    return progress * progress * (3.0f - 2.0f * progress);
}

/* A zeroed AnGait stands still. This advances it by one tick toward `velocity`, a second,
   slowed as a whole to what the legs can do. Returns the step that the body is reckoned to make. */
AnPose an_gait_step(AnGait *gait, const AnWalkSettings *settings, AnPose velocity);
/* Sets the legs' angles for the gait's present state, with the body's centre at this height. */
void an_gait_legs(const AnGait *gait, const AnWalkSettings *settings, float height,
                  AnJoints *joints);

#endif
