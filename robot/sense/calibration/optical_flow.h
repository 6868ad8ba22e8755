/* Follows patches from one frame into the next (Lucas and Kanade), on small copies of the frames.
   Places are in the pixels of the finer copy, where a pixel's centre is a whole number. */
#ifndef AN_CALIBRATION_OPTICAL_FLOW_H
#define AN_CALIBRATION_OPTICAL_FLOW_H

#include "native/camera/camera.h"
#include "native/camera/image.h"
#include "native/matching/patch.h"

/* A quarter of an ERS-7's picture each way, without its overwritten last row. */
enum { AN_FLOW_WIDTH = 52, AN_FLOW_HEIGHT = 39 };
/* A patch reaches this far from its centre, and its gradients one pixel further. */
enum { AN_FLOW_REACH = 3 };

typedef struct {
    int16_t fine[AN_FLOW_HEIGHT][AN_FLOW_WIDTH];           /* smoothed, in 16ths of a level */
    int16_t coarse[AN_FLOW_HEIGHT / 2][AN_FLOW_WIDTH / 2]; /* less the local mean */
    int32_t block; /* the frame's pixels to one fine pixel, each way */
} AnPyramid;

/* Returns false for a picture that is smaller than the finer copy. */
bool an_pyramid_build(AnPyramid *pyramid, const AnCamera *camera, const AnImage *image);

/* Returns the whole picture's shift, to two pixels, searched for 11 degrees round the guess. */
AnCells an_flow_search(const AnPyramid *from, const AnPyramid *to, AnCells guess);

/* Moves `place` from a guess, within a pixel or two, to where `to` shows the patch that `from` has
   round (column, row). `information` is the inverse of that place's covariance. Returns false if
   the patch leaves the picture, or has too little texture to be told from noise. */
bool an_flow_track(const AnPyramid *from, const AnPyramid *to, int32_t column, int32_t row,
                   AnCells *place, AnSymmetric2 *information);

#endif
