/* The ERS-7's joints in radians, in the port's order, with their limits, speeds and gains. */
#ifndef AN_MODEL_JOINTS_H
#define AN_MODEL_JOINTS_H

#include "robot/port.h"

#define AN_TICK_S 0.008f

/* Leg number n has its joints at AN_LEFT_FRONT_SWING + AN_LEG_JOINTS * n + these. */
typedef enum { AN_SWING, AN_SPREAD, AN_KNEE, AN_LEG_JOINTS } AnLegJoint;

typedef struct {
    float angles[AN_JOINTS];
} AnJoints;

typedef struct {
    const char *locator; /* OPEN-R's name for the joint and its sensor */
    float low, high;     /* radians */
    float speed;         /* radians a second */
    uint8_t gains[3];    /* Sony's standard P, I and D */
} AnJointLimits;

extern const AnJointLimits an_joint_limits[AN_JOINTS];

/* From and to the port's micro-radians. Any reading is safe. */
AnJoints an_joints_read(const int32_t micro_radians[AN_JOINTS]);
void an_joints_write(const AnJoints *joints, int32_t micro_radians[AN_JOINTS]);
/* Brings every joint into its range, and the nod clear of the chest. */
void an_joints_clamp(AnJoints *joints);
/* Moves each joint for one tick toward its goal, at no more than its speed. */
void an_joints_approach(AnJoints *joints, const AnJoints *goal);

#endif
