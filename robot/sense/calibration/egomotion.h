/* Measures by how much the camera's motion between two frames differs from what the joints and the
   odometry state. It needs no map. */
#ifndef AN_CALIBRATION_EGOMOTION_H
#define AN_CALIBRATION_EGOMOTION_H

#include "native/camera/camera.h"
#include "robot/sense/calibration/optical_flow.h"
#include "robot/sense/posed_frame.h"

/* What the camera looks at. Without it, a step could not be told from a turn. */
typedef struct {
    bool is_floor;       /* the level floor, whose distance the camera's height gives */
    float inverse_depth; /* or else surroundings at this one distance, in 1/m */
} AnSceneDepth;

/* All zero has seen no frame. */
typedef struct {
    AnPyramid pyramids[2];
    int32_t latest; /* which of those */
    bool has_frame;
    AnView view; /* these two as stated for that frame */
    AnPose odometry;
} AnEgomotion;

/* Takes the next frame. `error` gets the true motion since the frame before, less the stated one:
   radians of yaw, tilt and roll, and over the floor also metres ahead of that earlier camera and to
   its left. Returns false, with a zero error, if the two frames do not show it. */
bool an_egomotion_step(AnEgomotion *state, const AnCamera *camera,
                             const AnPosedFrame *frame, AnSceneDepth scene, AnCameraPose *error);

#endif
