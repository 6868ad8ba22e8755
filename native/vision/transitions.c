#include "native/vision/transitions.h"

#include "native/base/bytes.h"
#include "native/vision/strip.h"

#define TOP_SLOPE ((AN_ROWS - AN_ROWS_BELOW) * AN_ROW_SLOPE)

typedef struct {
    uint16_t counts[AN_MAX_CLASSES * AN_MAX_CLASSES];
    int32_t total, lines;
} Tally;

/* A vertical line of the room is a straight line in the picture. */
static void scan_line(const AnScanner *scanner, const AnPixels *pixels, AnPoint from, AnPoint to,
                      int32_t steps, Tally *tally) {
    float reach = 2.0f * AN_LARGEST_IMAGE;
    if (an_abs(from.x) > reach || an_abs(from.y) > reach) return;
    if (an_abs(to.x) > reach || an_abs(to.y) > reach) return;
    int32_t x = (int32_t)(from.x * 4096.0f), y = (int32_t)(from.y * 4096.0f);
    int32_t step_x = ((int32_t)(to.x * 4096.0f) - x) / steps;
    int32_t step_y = ((int32_t)(to.y * 4096.0f) - y) / steps;
    uint32_t width = (uint32_t)pixels->image.width, height = (uint32_t)pixels->image.height - 1;
    int32_t lower = -1, before = tally->total;
    for (int32_t i = 0; i <= steps; i++, x += step_x, y += step_y) {
        if ((uint32_t)(x >> 12) >= width || (uint32_t)(y >> 12) >= height) continue;
        int32_t rgb[3];
        an_pixel_colour(pixels, x >> 12, y >> 12, rgb);
        int32_t upper = an_colour_class(&scanner->colours, (uint32_t)rgb[0], (uint32_t)rgb[1],
                                        (uint32_t)rgb[2]);
        if (scanner->plain_colours) lower = upper;
        if (lower >= 0) tally->counts[lower << 4 | upper]++, tally->total++;
        lower = upper;
    }
    tally->lines += tally->total > before;
}

/* Bin 0 is the lowest; the others begin above a sixteenth, an eighth, a quarter and a half. */
static int32_t write_sector(const Tally *tally, int32_t classes, uint8_t *out) {
    int32_t count = 0;
    for (int32_t lower = 0; lower < classes; lower++)
        for (int32_t pair = lower << 4; pair < (lower << 4) + classes; pair++) {
            int32_t bin = 0;
            while (bin < AN_TRANSITION_BINS - 1 && tally->counts[pair] * (16 >> bin) > tally->total)
                bin++;
            if (bin == 0) continue;
            out[1 + 2 * count] = (uint8_t)pair;
            out[2 + 2 * count++] = (uint8_t)bin;
        }
    out[0] = (uint8_t)count;
    return 1 + 2 * count;
}

void an_scan_transitions(const AnScanner *scanner, const AnPixels *pixels,
                         const AnProjection *projection, AnObservation *observation) {
    float width = AN_TWO_PI / (float)scanner->sectors;
    int32_t in_view = an_sectors_in_view(scanner->sectors), size = 0;
    int32_t lines = an_max_int(an_round(width / (AN_PIXEL_ANGLE * (float)scanner->step_x)), 1);
    int32_t steps = an_round(an_atan2(TOP_SLOPE, 1.0f) / (AN_PIXEL_ANGLE * (float)scanner->step_y));
    for (int32_t sector = 0; sector < in_view; sector++) {
        Tally tally;
        an_clear(&tally, sizeof tally);
        for (int32_t line = 0; line < lines; line++) {
            float sine, cosine, place = ((float)line + 0.5f) / (float)lines;
            an_sincos(((float)(sector - in_view / 2) + place) * width, &sine, &cosine);
            scan_line(scanner, pixels, an_project(projection, cosine, sine, 0.0f),
                      an_project(projection, cosine, sine, TOP_SLOPE), steps, &tally);
        }
        /* At most 15 transitions can exceed a sixteenth. */
        uint8_t record[1 + 2 * 15] = {AN_SECTOR_UNSEEN};
        bool whole = tally.lines == lines && 3 * tally.total >= lines * steps;
        int32_t length = whole ? write_sector(&tally, scanner->colours.count, record) : 1;
        if (size + length > AN_TRANSITION_BYTES) break;
        an_copy(observation->transitions + size, record, (size_t)length);
        size += length;
    }
    observation->transition_size = (uint16_t)size;
}
