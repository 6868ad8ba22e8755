/* The ERS-7's joints that the runtime moves: their order, names, limits, speeds and gains. */
#ifndef AN_JOINTS_H
#define AN_JOINTS_H

#include <stdint.h>

/* Joints are commanded and read once in this time. */
#define AN_JOINT_FRAME_US 8000
#define AN_JOINT_FRAME_S 0.008f

typedef enum { AN_LEFT_FRONT, AN_LEFT_REAR, AN_RIGHT_FRONT, AN_RIGHT_REAR, AN_LEG_COUNT } AnLeg;

/* A leg's joints are at AN_LEG_JOINTS * leg + these. At zero the leg hangs straight down. */
typedef enum {
    AN_SWING,  /* positive away from the body's centre: front legs forward, rear legs backward */
    AN_SPREAD, /* positive outward */
    AN_KNEE,   /* positive bends, the same way as AN_SWING */
    AN_LEG_JOINTS
} AnLegJoint;

/* The head's joints follow the legs'. Positive is up, or to the left. */
typedef enum { AN_NECK = 12, AN_PAN, AN_NOD, AN_JOINT_COUNT } AnHeadJoint;

typedef struct {
    float angles[AN_JOINT_COUNT]; /* radians */
} AnJoints;

typedef struct {
    const char *locator; /* OPEN-R's name for the joint and its sensor */
    float low, high;     /* radians */
    float speed;         /* radians a second */
    uint8_t gains[3];    /* Sony's standard P, I and D */
} AnJointLimits;

extern const AnJointLimits an_joint_limits[AN_JOINT_COUNT];

/* Readings from outside, made safe to compute with: see an_sanitize. */
AnJoints an_joints_sanitize(const AnJoints *joints);
/* Brings every joint into its range, and the nod clear of the chest. */
void an_joints_clamp(AnJoints *joints);
/* Moves each joint for one frame toward its goal, at no more than its speed. */
void an_joints_approach(AnJoints *joints, const AnJoints *goal);

#endif
