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

/* What is kept of a frame. */
typedef struct {
    AnPyramid pyramid;
    int32_t width, height; /* of the picture; zero if there was none */
    AnView view;           /* these two as stated */
    AnPose odometry;
} AnFlowFrame;

void an_flow_frame_make(AnFlowFrame *kept, const AnCamera *camera, const AnPosedFrame *frame);

/* `error` gets the true motion from one frame to the other, less the stated one: radians of yaw,
   tilt and roll, and over the floor also metres ahead of the earlier camera and to its left.
   Returns false, with a zero error, if the two frames do not show it. */
bool an_egomotion(const AnFlowFrame *from, const AnFlowFrame *to, const AnCamera *camera,
                  AnSceneDepth scene, AnCameraPose *error);

#endif
