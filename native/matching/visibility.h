/* Lists the patches of a spot's panorama that a camera sees, and warps each into its frame. */
#ifndef AN_MATCHING_VISIBILITY_H
#define AN_MATCHING_VISIBILITY_H

#include "native/matching/warp.h"

/* Twice what a frame from the spot itself holds, for a camera that has stepped back. */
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

/* Finds the patches whose middle lies within `margin` cells of the frame. */
void an_visible_patches(AnVisiblePatches *visible, const AnSpot *spot,
                        const AnCameraPose *camera_pose, const AnGrid *grid, float margin);
/* Gives the next patch's warp. False after the last. */
bool an_next_patch(AnVisiblePatches *visible, AnWarp *warp);

#endif
