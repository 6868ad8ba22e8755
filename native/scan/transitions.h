/* The thesis's observation (Sturm, 3.1 and 4.1.2): per sector, how often each colour class lies
   below each other one, on lines from the horizon up. */
#ifndef AN_SCAN_TRANSITIONS_H
#define AN_SCAN_TRANSITIONS_H

#include "native/camera/projection.h"
#include "native/scan/scan.h"
#include "native/camera/pixels.h"

/* As many as fit in the grid's width. */
static inline int32_t an_sectors_in_view(int32_t sectors) {
    return 2 * (sectors * (AN_VIEW_COLUMNS / 2) / AN_COLUMNS);
}

void an_scan_transitions(const AnScanner *scanner, const AnPixels *pixels,
                         const AnProjection *projection, AnObservation *observation);

#endif
