/* Fills an observation's grid of brightness and tint. */
#ifndef AN_SCAN_STRIP_H
#define AN_SCAN_STRIP_H

#include "native/scan/kernel.h"
#include "native/scan/observation.h"
#include "native/camera/pixels.h"
#include "native/camera/projection.h"

void an_scan_strip(const AnPixels *pixels, const AnProjection *projection, int32_t step_x,
                   int32_t step_y, AnObservation *observation);

#endif
