/* The keyframes of one spot: the frames that are kept to stitch its panorama, one for each of a
   ring of evenly spaced directions. */
#ifndef AN_PANORAMA_KEYFRAMES_H
#define AN_PANORAMA_KEYFRAMES_H

#include "native/mapping/panorama/mosaic.h"

typedef enum {
    AN_SLOT_FREE,
    AN_SLOT_HELD, /* its heading may yet change */
    AN_SLOT_READY,
    AN_SLOT_BLENDED
} AnSlotState;

/* Poses are the camera's, relative to the spot: as joints and odometry stated it, and as alignment
   found it. */
typedef struct {
    AnObservation observation;
    AnPose stated, found;
    float tilt, roll, light;
    int32_t state; /* an AnSlotState */
} AnSpotKeyframe;

typedef struct {
    AnSpotKeyframe *frames;
    int32_t slots;
    AnSpot *spot;
    AnMosaic *mosaic;
} AnSpotKeyframes;

void an_keyframes_open(const AnSpotKeyframes *keyframes);
/* Keeps the frame, if a slot near its direction is free. `camera` is in the map. */
void an_keyframes_add(const AnSpotKeyframes *keyframes, const AnObservation *observation,
                      const AnCameraPose *camera, AnSlotState state);
/* Turns the held frames about the spot, and makes them ready. */
void an_keyframes_release(const AnSpotKeyframes *keyframes, float turn);
/* Blends up to `most` of the ready keyframes into the mosaic. */
void an_keyframes_blend_ready(const AnSpotKeyframes *keyframes, int32_t most);
/* The share of the circle that the keyframes cover, if each is `width` radians wide. */
float an_keyframes_coverage(const AnSpotKeyframes *keyframes, float width);
bool an_keyframes_is_blank(const AnSpotKeyframes *keyframes);

/* Visits the slots in a scattered order, so that an error is not handed from neighbour to
   neighbour. Any `slots` consecutive turns visit them all. */
AnSpotKeyframe *an_keyframes_shuffled(const AnSpotKeyframes *keyframes, int32_t turn);
AnCameraPose an_keyframes_pose(const AnSpotKeyframes *keyframes, const AnSpotKeyframe *frame);
void an_keyframes_set_pose(const AnSpotKeyframes *keyframes, AnSpotKeyframe *frame,
                           const AnCameraPose *camera_pose);
void an_keyframes_blend(const AnSpotKeyframes *keyframes, const AnSpotKeyframe *frame,
                        const AnFrameGrid *frame_grid, AnBlend blend);

#endif
