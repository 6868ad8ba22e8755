/* One level at a time of a cylinder's pyramid, smoothed. Each level is smaller than the last by the
   square root of 2. */
#ifndef AN_HOME_PYRAMID_H
#define AN_HOME_PYRAMID_H

#include "native/home/features/cylinder.h"

typedef struct {
    int32_t columns, rows;
    AnSpan spans[AN_CYLINDER_ROWS];
    uint16_t pixels[AN_CYLINDER_PIXELS];
    uint16_t shrunk[AN_CYLINDER_PIXELS / 2 + AN_CYLINDER_COLUMNS];
} AnPyramidLevel;

/* Makes the finest level. Returns the variance that the sensor's noise gives its gradients. */
float an_pyramid_start(AnPyramidLevel *level, const AnCylinder *cylinder);
void an_pyramid_shrink(AnPyramidLevel *level);

#endif
