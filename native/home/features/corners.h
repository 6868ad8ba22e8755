/* Finds and describes a cylinder's corners (Shi and Tomasi's measure), on a pyramid of sizes. */
#ifndef AN_HOME_CORNERS_H
#define AN_HOME_CORNERS_H

#include "native/home/features/cylinder.h"
#include "native/home/features/descriptor.h"

#define AN_CORNER_LEVELS 3 /* each is smaller than the last by the square root of 2 */
#define AN_MOST_CORNERS 80 /* of a frame */
#define AN_MOST_PEAKS 128  /* of a level */

typedef struct {
    float azimuth, slope;
    uint8_t level;
    uint8_t weight;   /* of its descriptor in a mean: less where the frame's edge cuts it */
    uint8_t strength; /* on a log scale, from 1 just above the noise */
    AnDescriptor descriptor;
} AnCorner;

typedef struct {
    float x, y, strength;
} AnCornerPeak;

typedef struct {
    int32_t count;
    AnCorner corners[AN_MOST_CORNERS];

    int32_t level, stage, columns, rows, peak_count, described;
    float azimuth, slope; /* of the first pixel */
    float noise;          /* the variance that the sensor gives a gradient of this level */
    AnCornerPeak peaks[AN_MOST_PEAKS];
    uint16_t rough[AN_CYLINDER_PIXELS], smooth[AN_CYLINDER_PIXELS]; /* as a cylinder's pixels */
    AnGradient gradients[AN_CYLINDER_PIXELS];
    int16_t slopes[AN_CYLINDER_PIXELS][2]; /* of brightness, across and down */
    int32_t tensors[5][AN_CYLINDER_COLUMNS][3];
    float strengths[3][AN_CYLINDER_COLUMNS];
} AnCornerFinder;

/* The angle that one pixel of a level spans. */
static inline float an_corner_size(int32_t level) {
    return (level & 1 ? 1.41421356f : 1.0f) * (float)(1 << level / 2) * (1.0f / AN_CYLINDER_SCALE);
}

/* The deviation of a corner's direction, given its size. */
static inline float an_corner_noise(float size) {
    return 0.0015f + 0.25f * size;
}

void an_corners_start(AnCornerFinder *finder, const AnCylinder *cylinder);
/* Does one stage. Returns about how many instructions that took, or 0 if all is done. */
int32_t an_corners_step(AnCornerFinder *finder);

#endif
