/* Fills an observation's grid of brightness and tint. */
#ifndef AN_STRIP_H
#define AN_STRIP_H

#include "native/vision/observation.h"
#include "native/vision/pixels.h"
#include "native/vision/projection.h"

/* The angle of one of an ERS-7's pixels, in which the scan's steps are given. */
#define AN_PIXEL_ANGLE 0.0048f

void an_scan_strip(const AnPixels *pixels, const AnProjection *projection, int32_t step_x,
                   int32_t step_y, AnObservation *observation);

#endif
