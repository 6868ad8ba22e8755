#include "native/scan/transitions.h"

#include "native/base/bytes.h"
#include "native/scan/kernel.h"

#define TOP_SLOPE ((AN_ROWS - AN_ROWS_BELOW) * AN_ROW_SLOPE)
#define MOST_LINES 32
#define NO_CLASS AN_MAX_CLASSES

/* By lower class << 4 | upper class; a line's first sample lies above NO_CLASS. */
typedef struct {
    uint16_t counts[(NO_CLASS + 1) * AN_MAX_CLASSES];
    int32_t total;
} Tally;

/* A sample for each of a sector's lines, side by side. It is moved up the sector, a step a time. */
typedef struct {
    int32_t offsets[3]; /* in bytes, for each plane */
    int32_t lower;      /* the class of the sample before, times 16 */
} Tooth;

typedef struct {
    Tooth teeth[MOST_LINES];
    int32_t count;
    int32_t reach_x, reach_y; /* from its middle, in pixels */
} Comb;

static bool is_near(AnPoint point) {
    return an_abs(point.x) < 2.0f * AN_LARGEST_IMAGE && an_abs(point.y) < 2.0f * AN_LARGEST_IMAGE;
}

static void lay_comb(Comb *comb, const AnImage *image, AnPoint right, AnPoint left) {
    comb->reach_x = comb->reach_y = 0;
    for (int32_t line = 0; line < comb->count; line++) {
        float place = ((float)line + 0.5f) / (float)comb->count - 0.5f;
        int32_t x = an_round(place * (left.x - right.x)), y = an_round(place * (left.y - right.y));
        /* With halved chroma, a step back may reach one pixel further. */
        comb->reach_x = an_max_int(comb->reach_x, an_abs_int(x) + image->chroma_shift_x);
        comb->reach_y = an_max_int(comb->reach_y, an_abs_int(y) + image->chroma_shift_y);
        for (int plane = 0; plane < 3; plane++) {
            const AnPlane *own = &image->planes[plane];
            comb->teeth[line].offsets[plane] = y * own->row_stride + x * own->pixel_stride;
            if (plane == 0) x >>= image->chroma_shift_x, y >>= image->chroma_shift_y;
        }
        comb->teeth[line].lower = NO_CLASS << 4;
    }
}

static inline void count(Tooth *tooth, const AnColourTable *table, int32_t red, int32_t green,
                         int32_t blue, uint16_t *counts) {
    if ((red | green | blue) >> 8) {
        red = an_clamp_int(red, 0, 255), green = an_clamp_int(green, 0, 255);
        blue = an_clamp_int(blue, 0, 255);
    }
    int32_t upper = an_colour_class(table, (uint32_t)red, (uint32_t)green, (uint32_t)blue);
    counts[tooth->lower + upper]++;
    tooth->lower = upper << 4;
}

/* The whole comb takes the vignetting of its middle, which lets it join the colour matrix. */
static void comb_at(Comb *comb, const AnColourTable *colours, const AnPixels *pixels, int32_t x,
                    int32_t y, uint16_t *counts) {
    const uint8_t *first = an_plane_at(&pixels->image, 0, x, y);
    const uint8_t *second = an_plane_at(&pixels->image, 1, x, y);
    const uint8_t *third = an_plane_at(&pixels->image, 2, x, y);
    const uint16_t *gains = pixels->gains[an_ring(pixels, 2 * x + 1, 2 * y + 1)];
    int32_t red = gains[0], green = gains[1], blue = gains[2];
    Tooth *tooth = comb->teeth, *end = tooth + comb->count;
    if (!pixels->neutral) {
        for (; tooth < end; tooth++)
            count(tooth, colours, first[tooth->offsets[0]] * red >> 10,
                  second[tooth->offsets[1]] * green >> 10, third[tooth->offsets[2]] * blue >> 10,
                  counts);
        return;
    }
    int32_t red_cr = red * pixels->red_cr >> 10, blue_cb = blue * pixels->blue_cb >> 10;
    int32_t green_cb = green * pixels->green_cb >> 10, green_cr = green * pixels->green_cr >> 10;
    for (; tooth < end; tooth++) {
        int32_t luma = first[tooth->offsets[0]];
        int32_t cb = second[tooth->offsets[1]] - 128, cr = third[tooth->offsets[2]] - 128;
        count(tooth, colours, (luma * red + cr * red_cr) >> 10,
              (luma * green - cb * green_cb - cr * green_cr) >> 10,
              (luma * blue + cb * blue_cb) >> 10, counts);
    }
}

/* A vertical line of the room is a straight line in the picture. Returns the steps inside it. */
static int32_t comb_line(Comb *comb, const AnColourTable *colours, const AnPixels *pixels,
                         AnPoint from, AnPoint to, int32_t steps, uint16_t *counts) {
    int32_t x = (int32_t)(from.x * 4096.0f), y = (int32_t)(from.y * 4096.0f);
    int32_t step_x = ((int32_t)(to.x * 4096.0f) - x) / steps;
    int32_t step_y = ((int32_t)(to.y * 4096.0f) - y) / steps;
    int32_t width = 2 * comb->reach_x + 1, height = 2 * comb->reach_y + 1, inside = 0;
    int32_t last_x = pixels->image.width - width, last_y = pixels->image.height - 1 - height;
    if (last_x < 0 || last_y < 0) return 0;
    for (int32_t i = 0; i <= steps; i++, x += step_x, y += step_y) {
        int32_t left = (x >> 12) - comb->reach_x, top = (y >> 12) - comb->reach_y;
        if (!an_slide_inside(&left, last_x, width) || !an_slide_inside(&top, last_y, height))
            continue;
        comb_at(comb, colours, pixels, left + comb->reach_x, top + comb->reach_y, counts);
        inside++;
    }
    return inside;
}

/* Each class against itself takes the place of its transitions from all classes. */
static void keep_plain_colours(Tally *tally) {
    for (int32_t upper = 0; upper < AN_MAX_CLASSES; upper++) {
        int32_t sum = 0;
        for (int32_t lower = 0; lower <= NO_CLASS; lower++) {
            sum += tally->counts[lower << 4 | upper];
            tally->counts[lower << 4 | upper] = 0;
        }
        tally->counts[upper << 4 | upper] = (uint16_t)sum;
    }
}

/* False if the picture holds less than a third of the sector. */
static bool tally_sector(const AnScanner *scanner, const AnPixels *pixels,
                         const AnProjection *projection, float start, float width, Tally *tally) {
    float sines[3], cosines[3];
    for (int i = 0; i < 3; i++) an_sincos(start + 0.5f * (float)i * width, &sines[i], &cosines[i]);
    AnPoint right = an_project(projection, cosines[0], sines[0], 0.5f * TOP_SLOPE);
    AnPoint left = an_project(projection, cosines[2], sines[2], 0.5f * TOP_SLOPE);
    AnPoint from = an_project(projection, cosines[1], sines[1], 0.0f);
    AnPoint to = an_project(projection, cosines[1], sines[1], TOP_SLOPE);
    if (!is_near(right) || !is_near(left) || !is_near(from) || !is_near(to)) return false;
    if (an_abs(left.y - right.y) > (float)pixels->image.height) return false;

    Comb comb;
    comb.count = an_round(width / (AN_PIXEL_ANGLE * (float)scanner->step_x));
    comb.count = an_clamp_int(comb.count, 1, MOST_LINES);
    lay_comb(&comb, &pixels->image, right, left);
    an_clear(tally, sizeof *tally);
    int32_t steps = an_round(an_atan2(TOP_SLOPE, 1.0f) / (AN_PIXEL_ANGLE * (float)scanner->step_y));
    int32_t inside = comb_line(&comb, &scanner->colours, pixels, from, to, steps, tally->counts);
    int32_t counted = scanner->plain_colours ? inside : inside - 1;
    if (scanner->plain_colours) keep_plain_colours(tally);
    tally->total = counted * comb.count;
    return 3 * counted >= steps;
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
    for (int32_t sector = 0; sector < in_view; sector++) {
        Tally tally;
        float start = (float)(sector - in_view / 2) * width;
        bool whole = tally_sector(scanner, pixels, projection, start, width, &tally);
        /* At most 15 transitions can exceed a sixteenth. */
        uint8_t record[1 + 2 * 15] = {AN_SECTOR_UNSEEN};
        int32_t length = whole ? write_sector(&tally, scanner->colours.count, record) : 1;
        if (size + length > AN_TRANSITION_BYTES) break;
        an_copy(observation->transitions + size, record, (size_t)length);
        size += length;
    }
    observation->transition_size = (uint16_t)size;
}
