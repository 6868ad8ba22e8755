/* A frame, and where the camera and the body were when it was taken. */
#ifndef AN_SENSE_POSED_FRAME_H
#define AN_SENSE_POSED_FRAME_H

#include "native/base/maths.h"
#include "native/base/pose.h"
#include "robot/port.h"

typedef struct {
    const AnImage *image;
    uint32_t time_ms;
    AnView view;
    AnPose odometry;
} AnPosedFrame;

/* Returns the seconds from an earlier time to the frame's: 1 at most, whatever the clock does. */
static inline float an_seconds_since(uint32_t time_ms, const AnPosedFrame *frame) {
    return an_min(1e-3f * (float)(frame->time_ms - time_ms), 1.0f);
}

#endif
