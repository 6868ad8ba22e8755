/* Fills an observation's grid of brightness and tint. */
#ifndef AN_STRIP_H
#define AN_STRIP_H

#include "native/vision/kernel.h"
#include "native/vision/observation.h"
#include "native/vision/pixels.h"
#include "native/vision/projection.h"

void an_scan_strip(const AnPixels *pixels, const AnProjection *projection, int32_t step_x,
                   int32_t step_y, AnObservation *observation);

#endif
