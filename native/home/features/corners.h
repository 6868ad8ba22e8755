/* Finds and describes a cylinder's corners (Shi and Tomasi's measure), on a pyramid of sizes. */
#ifndef AN_HOME_CORNERS_H
#define AN_HOME_CORNERS_H

#include "native/home/features/descriptor.h"
#include "native/home/features/pyramid.h"

#define AN_CORNER_LEVELS 3
#define AN_MOST_CORNERS 80 /* of a frame */
#define AN_MOST_PEAKS 128  /* of a level */

typedef struct {
    float azimuth, slope;
    uint8_t level;
    uint8_t weight;   /* of its descriptor in a mean: less where the frame's edge cuts it */
    uint8_t strength; /* on a log scale, from 1 just above the noise */
    uint32_t signature;
    AnDescriptor descriptor;
} AnCorner;

typedef struct {
    float x, y, strength;
} AnCornerPeak;

/* Sums of the products of a gradient's parts. */
typedef struct {
    int32_t xx, xy, yy;
} AnTensor;
#define AN_TENSOR_PADDING 2 /* columns before a row's first, which its filter may overwrite */

typedef struct {
    int32_t count;
    AnCorner corners[AN_MOST_CORNERS];

    const AnCylinder *cylinder;
    int32_t level, stage, row, peak_count, described;
    float azimuth, slope; /* of the first pixel */
    float noise;          /* the variance that the sensor gives a gradient of this level */
    AnCornerPeak peaks[AN_MOST_PEAKS];
    AnPyramidLevel pyramid;
    AnGradients gradients;
    /* The last rows of the structure tensor, summed across, and of the corners' strength. */
    AnTensor tensors[5][AN_TENSOR_PADDING + AN_CYLINDER_COLUMNS];
    int32_t strengths[3][AN_CYLINDER_COLUMNS];
} AnCornerFinder;

/* The angle that one pixel of a level spans. */
static inline float an_corner_size(int32_t level) {
    return (level & 1 ? 1.41421356f : 1.0f) * (float)(1 << level / 2) * (1.0f / AN_CYLINDER_SCALE);
}

/* The deviation of a corner's direction, given its size. */
static inline float an_corner_noise(float size) {
    return 0.0015f + 0.25f * size;
}

/* The cylinder must stay until the first step is done. */
void an_corners_start(AnCornerFinder *finder, const AnCylinder *cylinder);
/* Does one stage. Returns about how many instructions that took, or 0 if all is done. */
int32_t an_corners_step(AnCornerFinder *finder);
/* True if the next stage costs several times AN_HOME_PART. */
bool an_corners_is_next_long(const AnCornerFinder *finder);

#endif
