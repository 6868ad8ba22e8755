#include "native/vision/scan.h"

#include "native/base/bytes.h"
#include "native/vision/strip.h"
#include "native/vision/transitions.h"

void an_scan(const AnScanner *scanner, const AnImage *image, const AnView *view,
             AnObservation *observation) {
    an_clear(observation, sizeof *observation);
    AnPixels pixels;
    AnProjection projection;
    if (!an_pixels_init(&pixels, &scanner->camera, image)) return;
    if (!an_projection_init(&projection, &scanner->camera, view, image->width, image->height))
        return;
    observation->pan = an_wrap(an_flush(view->pan));
    observation->x = an_sanitize(&view->x, AN_LONGEST_NECK);
    observation->y = an_sanitize(&view->y, AN_LONGEST_NECK);
    an_scan_strip(&pixels, &projection, scanner->step_x, scanner->step_y, observation);
    if (scanner->sectors) an_scan_transitions(scanner, &pixels, &projection, observation);
}
