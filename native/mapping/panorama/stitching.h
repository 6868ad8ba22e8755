/* Stitches a spot's keyframes into a sharp panorama. Each keyframe's stated direction is off by the
   head's noise, so in turn each is taken out of the mosaic, aligned to the rest, and blended in
   again. */
#ifndef AN_PANORAMA_STITCHING_H
#define AN_PANORAMA_STITCHING_H

#include "native/mapping/panorama/keyframes.h"
#include "native/parameters/compass.h"

static inline int32_t an_stitching_steps(int32_t slots, int32_t passes) {
    return (1 + passes) * slots + 1;
}

/* Returns the step's work, in thousands of instructions. */
int32_t an_stitch(const AnSpotKeyframes *keyframes, const AnCompassParameters *parameters,
                  int32_t passes, int32_t step);

#endif
