/* Which of a spot's patches a frame holds, each at its own depth. */
#ifndef AN_MATCHING_VISIBILITY_H
#define AN_MATCHING_VISIBILITY_H

#include "native/matching/warp.h"

#define AN_MOST_VISIBLE 64

typedef struct {
    float ahead, left;
    uint8_t band, patch;
} AnVisiblePatch;

typedef struct {
    AnReprojection reprojection;
    AnVisiblePatch patches[AN_MOST_VISIBLE];
    int32_t count, next;
    int32_t kept; /* lower it to visit only so many, evenly spread */
} AnVisiblePatches;

/* Those whose middle lies within `margin` cells of the frame. */
void an_visible_patches(AnVisiblePatches *visible, const AnSpot *spot,
                        const AnCameraPose *camera_pose, const AnGrid *grid, float margin);
/* False after the last. */
bool an_next_patch(AnVisiblePatches *visible, AnWarp *warp);

#endif
