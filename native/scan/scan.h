/* From pixels to an observation. Any image, camera and view are safe: one that is out of range
   gives a blank observation. */
#ifndef AN_SCAN_SCAN_H
#define AN_SCAN_SCAN_H

#include "native/camera/camera.h"
#include "native/colour/colour_table.h"
#include "native/camera/image.h"
#include "native/scan/observation.h"

typedef struct {
    AnCamera camera;
    /* Between samples, in an ERS-7's pixels: the same angles at any resolution. */
    int32_t step_x, step_y;
    /* Transitions are scanned, in this many sectors to the circle, only if it is not zero. */
    int32_t sectors;
    AnColourTable colours;
    bool plain_colours; /* count classes instead of transitions */
} AnScanner;

void an_scan(const AnScanner *scanner, const AnImage *image, const AnView *view,
             AnObservation *observation);

#endif
