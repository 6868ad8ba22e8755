/* Where the ERS-7's feet and camera are for given joint angles, and the reverse.
   Metres from the body's centre: x forward, y left, z up. */
#ifndef AN_MODEL_KINEMATICS_H
#define AN_MODEL_KINEMATICS_H

#include <stdbool.h>

#include "native/camera/image.h"
#include "robot/model/joints.h"

/* Of the ball at the end of a leg, in metres. */
#define AN_FOOT_RADIUS 0.0117f
/* The chest's range sensor sits this many metres ahead of the body's centre and below it, and
   looks down by this many radians (Sony's model information, A.3). */
#define AN_CHEST_AHEAD 0.109f
#define AN_CHEST_BELOW 0.004f
#define AN_CHEST_DIP 0.5236f

typedef struct {
    float x, y, z;
} AnPoint;

/* How the body stands on a level floor. */
typedef struct {
    float height; /* of its centre */
    float pitch;  /* positive with the nose down */
} AnStance;

/* +1 for a front leg and -1 for a rear one; +1 for a left leg and -1 for a right one. */
static inline float an_leg_end(int32_t leg) {
    return leg == AN_LEFT_FRONT || leg == AN_RIGHT_FRONT ? 1.0f : -1.0f;
}
static inline float an_leg_side(int32_t leg) {
    return leg == AN_LEFT_FRONT || leg == AN_LEFT_REAR ? 1.0f : -1.0f;
}

/* The centre of the foot's ball, in the body's frame. */
AnPoint an_foot_position(const AnJoints *joints, int32_t leg);
/* Sets one leg's angles; a point out of reach gives the nearest. Limits are not applied. */
void an_place_foot(AnJoints *joints, int32_t leg, AnPoint foot);
/* The point turned about the y axis, so that a positive pitch lowers what is ahead. */
AnPoint an_pitched(AnPoint point, float pitch);
/* The stance that rests the lower front foot and the lower rear foot on the floor. */
AnStance an_stance_of(const AnJoints *joints);
/* How far the chest's sensor is from a level floor, along its ray. */
float an_chest_floor_range(AnStance stance);
/* The camera's pose; its rates are zero. */
AnView an_camera_view(const AnJoints *joints, AnStance stance);
/* Sets the head's angles so that the camera looks `tilt` above the horizon at this pan. */
void an_aim_head(AnJoints *joints, float body_pitch, float pan, float tilt);

#endif
