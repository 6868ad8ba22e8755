/* Which of a spot's patches a frame holds, each at its own depth. */
#ifndef AN_MATCHING_IN_VIEW_H
#define AN_MATCHING_IN_VIEW_H

#include "native/matching/warp.h"

#define AN_MOST_IN_VIEW 64

typedef struct {
    float ahead, left;
    uint8_t band, patch;
} AnPatchInView;

typedef struct {
    AnOutlook outlook;
    AnPatchInView patches[AN_MOST_IN_VIEW];
    int32_t count, next;
    int32_t kept; /* lower it to visit only so many, evenly spread */
} AnPatchWalk;

/* Those whose middle lies within `margin` cells of the frame. */
void an_patches_in_view(AnPatchWalk *walk, const AnSpot *spot, const AnVantage *vantage,
                        const AnGrid *grid, float margin);
/* False after the last. */
bool an_next_patch(AnPatchWalk *walk, AnWarp *warp);

#endif
