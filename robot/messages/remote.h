/* What a peer on the link tells the behaviours. */
#ifndef AN_MESSAGES_REMOTE_H
#define AN_MESSAGES_REMOTE_H

#include <stdbool.h>
#include <stdint.h>

#include "native/base/pose.h"

enum { AN_NO_PLACE = -1, AN_REMOTE_NAME_BYTES = 48 };

/* The arguments of the latest press. A gesture has none. 32-bit words only, as in AnStatus. */
typedef struct {
    int32_t place; /* from 0, or AN_NO_PLACE; it may name a place that does not exist */
    int32_t has_pose, has_heading;
    AnPose pose;                     /* against home */
    char name[AN_REMOTE_NAME_BYTES]; /* ended by a zero */
} AnRemote;

/* The latest command of a person who drives. */
typedef struct {
    AnPose velocity; /* m/s and rad/s in the body's frame */
    bool has_gaze;
    float pan, tilt;   /* radians, as in AnMotionRequest */
    int32_t silent_ms; /* since it came */
} AnTeleop;

#endif
