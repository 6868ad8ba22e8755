#include "native/scan/transitions.h"

#include "native/base/bytes.h"
#include "native/scan/kernel.h"

/* The scan lines run from the horizon to the top of the grid. */
#define TOP_SLOPE ((AN_ROWS - AN_ROWS_BELOW) * AN_ROW_SLOPE)
/* The most scan lines in a sector: one for each pixel of the widest. */
#define MOST_LINES 32
/* In so many straight pieces, a fisheye's curved scan line is right to half a degree. */
#define CURVE_PIECES 3
/* The class below a line's first sample. */
#define NO_CLASS AN_MAX_CLASSES

/* By lower class << 4 | upper class; a line's first sample lies above NO_CLASS. */
typedef struct {
    uint16_t counts[(NO_CLASS + 1) * AN_MAX_CLASSES];
    int32_t total;
} Counts;

/* A sample for each of a sector's lines, side by side. It is moved up the sector, a step a time. */
typedef struct {
    int32_t offsets[3]; /* in bytes, for each plane */
    int32_t lower;      /* the class of the sample before, times 16 */
} ScanLine;

typedef struct {
    ScanLine lines[MOST_LINES];
    int32_t count;
    int32_t reach_x, reach_y; /* from its middle, in pixels */
} ScanLines;

static bool is_near(AnImagePoint point) {
    return an_abs(point.x) < 2.0f * AN_LARGEST_IMAGE && an_abs(point.y) < 2.0f * AN_LARGEST_IMAGE;
}

static void lay_lines(ScanLines *scan, const AnImage *image, AnImagePoint right,
                      AnImagePoint left) {
    scan->reach_x = scan->reach_y = 0;
    for (int32_t line = 0; line < scan->count; line++) {
        float place = ((float)line + 0.5f) / (float)scan->count - 0.5f;
        int32_t x = an_round(place * (left.x - right.x)), y = an_round(place * (left.y - right.y));
        /* With halved chroma, a step back may reach one pixel further. */
        scan->reach_x = an_max_int(scan->reach_x, an_abs_int(x) + image->chroma_shift_x);
        scan->reach_y = an_max_int(scan->reach_y, an_abs_int(y) + image->chroma_shift_y);
        for (int plane = 0; plane < 3; plane++) {
            const AnPlane *own = &image->planes[plane];
            scan->lines[line].offsets[plane] = y * own->row_stride + x * own->pixel_stride;
            if (plane == 0) x >>= image->chroma_shift_x, y >>= image->chroma_shift_y;
        }
        scan->lines[line].lower = NO_CLASS << 4;
    }
}

static inline void count(ScanLine *line, const AnColourTable *table, int32_t red, int32_t green,
                         int32_t blue, uint16_t *counts) {
    if ((red | green | blue) >> 8) {
        red = an_clamp_int(red, 0, 255), green = an_clamp_int(green, 0, 255);
        blue = an_clamp_int(blue, 0, 255);
    }
    int32_t upper = an_colour_class(table, (uint32_t)red, (uint32_t)green, (uint32_t)blue);
    counts[line->lower + upper]++;
    line->lower = upper << 4;
}

/* All lines take the vignetting of their middle, which lets it join the colour matrix. */
static void sample_lines(ScanLines *scan, const AnColourTable *colours, const AnPixels *pixels,
                         int32_t x, int32_t y, uint16_t *counts) {
    const uint8_t *first = an_plane_at(&pixels->image, 0, x, y);
    const uint8_t *second = an_plane_at(&pixels->image, 1, x, y);
    const uint8_t *third = an_plane_at(&pixels->image, 2, x, y);
    const uint16_t *gains = pixels->gains[an_ring(pixels, 2 * x + 1, 2 * y + 1)];
    int32_t red = gains[0], green = gains[1], blue = gains[2];
    ScanLine *line = scan->lines, *end = line + scan->count;
    if (an_is_rgb565(&pixels->image)) {
        for (int32_t rgb[3]; line < end; line++) {
            an_unpack_rgb565(&pixels->image, first + line->offsets[0], rgb);
            count(line, colours, rgb[0] * red >> 10, rgb[1] * green >> 10, rgb[2] * blue >> 10,
                  counts);
        }
        return;
    }
    if (!pixels->neutral) {
        for (; line < end; line++)
            count(line, colours, first[line->offsets[0]] * red >> 10,
                  second[line->offsets[1]] * green >> 10, third[line->offsets[2]] * blue >> 10,
                  counts);
        return;
    }
    int32_t red_cr = red * pixels->red_cr >> 10, blue_cb = blue * pixels->blue_cb >> 10;
    int32_t green_cb = green * pixels->green_cb >> 10, green_cr = green * pixels->green_cr >> 10;
    for (; line < end; line++) {
        int32_t luma = first[line->offsets[0]];
        int32_t cb = second[line->offsets[1]] - 128, cr = third[line->offsets[2]] - 128;
        count(line, colours, (luma * red + cr * red_cr) >> 10,
              (luma * green - cb * green_cb - cr * green_cr) >> 10,
              (luma * blue + cb * blue_cb) >> 10, counts);
    }
}

/* Samples `count` places from `from` on, which lies `steps` steps before `to`. Returns how many of
   them are inside the picture. */
static int32_t walk_lines(ScanLines *scan, const AnColourTable *colours, const AnPixels *pixels,
                          AnImagePoint from, AnImagePoint to, int32_t steps, int32_t count,
                          uint16_t *counts) {
    int32_t x = (int32_t)(from.x * 4096.0f), y = (int32_t)(from.y * 4096.0f);
    int32_t step_x = ((int32_t)(to.x * 4096.0f) - x) / steps;
    int32_t step_y = ((int32_t)(to.y * 4096.0f) - y) / steps;
    int32_t width = 2 * scan->reach_x + 1, height = 2 * scan->reach_y + 1, inside = 0;
    int32_t last_x = pixels->image.width - width, last_y = pixels->image.height - 1 - height;
    if (last_x < 0 || last_y < 0) return 0;
    for (int32_t i = 0; i < count; i++, x += step_x, y += step_y) {
        int32_t left = an_slide_inside((x >> 12) - scan->reach_x, last_x, width);
        int32_t top = an_slide_inside((y >> 12) - scan->reach_y, last_y, height);
        if (left < 0 || top < 0) continue;
        sample_lines(scan, colours, pixels, left + scan->reach_x, top + scan->reach_y, counts);
        inside++;
    }
    return inside;
}

/* Each class against itself takes the place of its transitions from all classes. */
static void keep_plain_colours(Counts *sector_counts) {
    for (int32_t upper = 0; upper < AN_MAX_CLASSES; upper++) {
        int32_t sum = 0;
        for (int32_t lower = 0; lower <= NO_CLASS; lower++) {
            sum += sector_counts->counts[lower << 4 | upper];
            sector_counts->counts[lower << 4 | upper] = 0;
        }
        sector_counts->counts[upper << 4 | upper] = (uint16_t)sum;
    }
}

/* False if the picture holds less than a third of the sector. */
static bool count_sector(const AnScanner *scanner, const AnPixels *pixels,
                         const AnProjection *projection, float start, float width,
                         Counts *sector_counts) {
    float sines[3], cosines[3];
    for (int i = 0; i < 3; i++) an_sincos(start + 0.5f * (float)i * width, &sines[i], &cosines[i]);
    AnImagePoint right = an_project(projection, cosines[0], sines[0], 0.5f * TOP_SLOPE);
    AnImagePoint left = an_project(projection, cosines[2], sines[2], 0.5f * TOP_SLOPE);
    if (!is_near(right) || !is_near(left)) return false;
    if (an_abs(left.y - right.y) > (float)pixels->image.height) return false;

    ScanLines scan;
    scan.count = an_round(width / (AN_PIXEL_ANGLE * (float)scanner->step_x));
    scan.count = an_clamp_int(scan.count, 1, MOST_LINES);
    lay_lines(&scan, &pixels->image, right, left);
    an_clear(sector_counts, sizeof *sector_counts);
    int32_t steps = an_round(an_atan2(TOP_SLOPE, 1.0f) / (AN_PIXEL_ANGLE * (float)scanner->step_y));
    /* A vertical line of the room is straight in a pinhole's picture, and curved in any other. */
    int32_t pieces = projection->distortion.is_ideal ? 1 : an_min_int(CURVE_PIECES, steps);
    int32_t inside = 0, done = 0;
    AnImagePoint from = an_project(projection, cosines[1], sines[1], 0.0f);
    for (int32_t piece = 1; piece <= pieces; piece++) {
        int32_t end = steps * piece / pieces;
        float slope = TOP_SLOPE * ((float)end / (float)steps);
        AnImagePoint to = an_project(projection, cosines[1], sines[1], slope);
        if (is_near(from) && is_near(to))
            inside += walk_lines(&scan, &scanner->colours, pixels, from, to, end - done,
                                 end - done + (piece == pieces), sector_counts->counts);
        from = to, done = end;
    }
    int32_t counted = scanner->plain_colours ? inside : inside - 1;
    if (scanner->plain_colours) keep_plain_colours(sector_counts);
    sector_counts->total = counted * scan.count;
    return 3 * counted >= steps;
}

/* Bin 0 is the lowest; the others begin above a sixteenth, an eighth, a quarter and a half. */
static int32_t write_sector(const Counts *sector_counts, int32_t classes, uint8_t *out) {
    int32_t count = 0;
    for (int32_t lower = 0; lower < classes; lower++)
        for (int32_t pair = lower << 4; pair < (lower << 4) + classes; pair++) {
            int32_t bin = 0;
            while (bin < AN_TRANSITION_BINS - 1 &&
                   sector_counts->counts[pair] * (16 >> bin) > sector_counts->total)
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
        Counts sector_counts;
        float start = (float)(sector - in_view / 2) * width;
        bool whole = count_sector(scanner, pixels, projection, start, width, &sector_counts);
        /* At most 15 transitions can exceed a sixteenth. */
        uint8_t record[1 + 2 * 15] = {AN_SECTOR_UNSEEN};
        int32_t length = whole ? write_sector(&sector_counts, scanner->colours.count, record) : 1;
        if (size + length > AN_TRANSITION_BYTES) break;
        an_copy(observation->transitions + size, record, (size_t)length);
        size += length;
    }
    observation->transition_size = (uint16_t)size;
}
