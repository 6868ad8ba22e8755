#include "native/scan/scan.h"

#include "native/base/bytes.h"
#include "native/scan/strip.h"
#include "native/scan/transitions.h"

enum { CACHE_LINE = 64, MOST_PREFETCHED = 256 << 10 };

void an_scan(const AnScanner *scanner, const AnImage *image, const AnView *view,
             AnObservation *observation) {
    an_clear(observation, sizeof *observation);
    AnPixels pixels;
    AnProjection projection;
    if (!an_pixels_init(&pixels, &scanner->camera, image)) return;
    if (!an_projection_init(&projection, &scanner->camera, view, image->width, image->height))
        return;
#if defined(__x86_64__) || defined(__aarch64__)
    /* A small picture streams into a PC's cache faster than its samples arrive one by one. */
    int32_t row_bytes = image->width * image->planes[0].pixel_stride;
    if (row_bytes <= MOST_PREFETCHED / image->height)
        for (int32_t y = 0; y < image->height; y++)
            for (int32_t at = 0; at < row_bytes; at += CACHE_LINE)
                AN_PREFETCH(an_plane_at(image, 0, 0, y) + at);
#endif
    observation->pan = an_wrap(an_flush(view->pan));
    observation->x = an_sanitize(&view->x, AN_LONGEST_NECK);
    observation->y = an_sanitize(&view->y, AN_LONGEST_NECK);
    an_scan_strip(&pixels, &projection, scanner->step_x, scanner->step_y, observation);
    if (scanner->sectors) an_scan_transitions(scanner, &pixels, &projection, observation);
}
