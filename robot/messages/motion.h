/* What the legs and the head are asked to do, and what they were then commanded. */
#ifndef AN_MESSAGES_MOTION_H
#define AN_MESSAGES_MOTION_H

#include <stdbool.h>

#include "native/base/pose.h"
#include "robot/model/joints.h"

typedef enum {
    AN_POSTURE_FREEZE, /* every joint stays where it is */
    AN_POSTURE_LIE,    /* stops walking and lies down; then the motors are switched off */
    AN_POSTURE_STAND   /* gets up if need be, then walks at the request's velocity */
} AnPosture;

/* A zeroed request freezes. */
typedef struct {
    int32_t posture;  /* an AnPosture */
    AnPose velocity;  /* m/s and rad/s in the body's frame; scaled down to what the legs can do */
    bool is_braking;  /* with no velocity: stop as sharply as the legs may */
    float pan, tilt;  /* radians: the camera's direction against the body, and above the horizon */
    float scan_reach; /* the head sweeps this far to either side of `pan`; zero holds it there */
    float scan_speed; /* rad/s */
    float neck; /* radians; if below zero, the head hangs from the neck so, and `tilt` is unused */
    bool floor_is_known; /* it is on a way that it has walked, so the head need not check it */
    bool stays_in_place; /* it may not step away from where it was put down before it turns */
} AnMotionRequest;

static inline bool an_is_moving(const AnMotionRequest *request) {
    AnPose velocity = request->velocity;
    return velocity.x != 0.0f || velocity.y != 0.0f || velocity.heading != 0.0f;
}

/* A glance at the floor: the head goes down to one side, and then across to the other. */
typedef enum { AN_GLANCE_NONE, AN_GLANCE_AIMING, AN_GLANCE_CROSSING } AnGlance;

/* The joints and the odometry at one tick. */
typedef struct {
    uint32_t time_ms;
    AnPose odometry;
    AnJoints joints;
} AnMotionSample;

/* What the act stage reports of the batch of commands that it has made. */
typedef struct {
    AnMotionSample ticks[AN_BATCH_TICKS]; /* each with the time at which it will be played */
    uint32_t sweeps;                      /* how often the head's sweep has reached an end */
    AnGlance glance;
    bool is_stopped_by_drop;
    bool motors_on;
    bool is_standing; /* up on its legs, walking or not */
    bool is_walking, is_lying;
} AnMotionReport;

#endif
