#include "native/home/features/corners.h"

#include "native/base/bytes.h"

#define BLOCK 16 /* pixels each way; a block gives its strongest corners, so they spread */
#define PER_BLOCK 2
#define BLOCKS_ACROSS (AN_CYLINDER_COLUMNS / BLOCK)
#define SHRINK 362                   /* the square root of 2, in 256ths */
#define SMALLEST 12                  /* pixels each way that a level needs */
#define DARK (20 * AN_CYLINDER_UNIT) /* added before the log, so that shadows' noise stays small   \
                                      */
#define LOG_GAIN 450                 /* brings a strong edge's gradient to 255 */
#define DESCRIBED_AT_ONCE 16
/* A tensor's sums over its window, per squared level of brightness a pixel. */
#define TENSOR_UNIT (81.0f * 4 * AN_CYLINDER_UNIT * AN_CYLINDER_UNIT)
#define WEAKEST 0.05f /* squared levels a pixel */
#define ABOVE_NOISE 2.0f

enum { SMOOTH, DIFFERENTIATE, DETECT, DESCRIBE };

void an_corners_start(AnCornerFinder *finder, const AnCylinder *cylinder) {
    finder->count = finder->level = 0;
    finder->stage = SMOOTH;
    finder->columns = cylinder->columns, finder->rows = cylinder->rows;
    finder->azimuth = cylinder->azimuth, finder->slope = cylinder->slope;
    an_copy(finder->rough, cylinder->pixels, 2 * (size_t)(cylinder->columns * cylinder->rows));
}

static void shrink(AnCornerFinder *finder) {
    int32_t stride = finder->columns;
    finder->columns = (finder->columns - 2) * 256 / SHRINK + 1;
    finder->rows = (finder->rows - 2) * 256 / SHRINK + 1;
    uint16_t *out = finder->rough;
    for (int32_t row = 0, y = 0; row < finder->rows; row++, y += SHRINK)
        for (int32_t column = 0, x = 0; column < finder->columns; column++, x += SHRINK) {
            const uint16_t *upper = finder->smooth + (y >> 8) * stride + (x >> 8);
            const uint16_t *lower = upper + stride;
            int32_t above = (upper[0] << 8) + (upper[1] - upper[0]) * (x & 255);
            int32_t below = (lower[0] << 8) + (lower[1] - lower[0]) * (x & 255);
            int32_t level = ((above << 8) + (below - above) * (y & 255)) >> 16;
            *out++ = (uint16_t)((level & ~1) | ((y & 128 ? lower : upper)[x >> 7 & 1] & 1));
        }
}

static void smooth(AnCornerFinder *finder) {
    int32_t columns = finder->columns, line[AN_CYLINDER_COLUMNS + 2];
    for (int32_t row = 0; row < finder->rows; row++) {
        const uint16_t *own = finder->rough + row * columns;
        const uint16_t *above = row ? own - columns : own;
        const uint16_t *below = row + 1 < finder->rows ? own + columns : own;
        for (int32_t x = 0; x < columns; x++) line[x + 1] = above[x] + 2 * own[x] + below[x];
        line[0] = line[1], line[columns + 1] = line[columns];
        uint16_t *out = finder->smooth + row * columns;
        for (int32_t x = 0; x < columns; x++)
            out[x] =
                (uint16_t)(((line[x] + 2 * line[x + 1] + line[x + 2]) >> 4 & ~1) | (own[x] & 1));
    }
}

/* Most pixels lie on no edge, so the median of what smoothing removed measures the noise. */
static float measure_noise(const AnCornerFinder *finder) {
    int32_t counts[64] = {0}, total = 0, median = 0;
    for (int32_t i = 0; i < finder->columns * finder->rows; i += 7) {
        int32_t own = finder->rough[i];
        if (!(own & 1) || own >= 2 * 250 * AN_CYLINDER_UNIT) continue;
        counts[an_min_int(an_abs_int(own - finder->smooth[i]) / 2, 63)]++;
        total++;
    }
    for (int32_t seen = counts[0]; 2 * seen < total;) seen += counts[++median];
    /* The median is 0.54 of the noise's deviation, and a gradient keeps 0.059 of its variance. */
    return 0.059f * an_square((float)median / (0.54f * AN_CYLINDER_UNIT));
}

static void differentiate(AnCornerFinder *finder) {
    int32_t columns = finder->columns, count = columns * finder->rows;
    an_clear(finder->gradients, (size_t)count * sizeof *finder->gradients);
    an_clear(finder->slopes, (size_t)count * sizeof *finder->slopes);
    for (int32_t row = 1; row + 1 < finder->rows; row++)
        for (int32_t i = row * columns + 1; i < (row + 1) * columns - 1; i++) {
            const uint16_t *own = finder->smooth + i;
            if (!(own[-1] & own[1] & own[-columns] & own[columns] & 1)) continue;
            int32_t across = (own[1] - own[-1]) >> 1, down = (own[columns] - own[-columns]) >> 1;
            finder->slopes[i][0] = (int16_t)across, finder->slopes[i][1] = (int16_t)down;
            int32_t wide = an_abs_int(across), tall = an_abs_int(down);
            int32_t gain = (int32_t)(256.0f * LOG_GAIN / (float)((own[0] >> 1) + DARK));
            AnGradient *out = finder->gradients + i;
            out->axis = (uint8_t)(wide > tall ? (across < 0) * 4 : 2 + (down < 0) * 4);
            out->diagonal = (uint8_t)(down < 0 ? 7 - (across < 0) * 2 : 1 + (across < 0) * 2);
            out->along_axis = (uint8_t)an_min_int(an_abs_int(wide - tall) * gain >> 8, 255);
            out->along_diagonal = (uint8_t)an_min_int(an_min_int(wide, tall) * gain / 181, 255);
        }
}

/* Sums a row's products of gradients across, with the weights 1 2 3 2 1: two boxes of three. */
static void sum_across(const AnCornerFinder *finder, int32_t row, int32_t (*out)[3]) {
    int32_t products[AN_CYLINDER_COLUMNS][3], columns = finder->columns;
    const int16_t(*slopes)[2] = finder->slopes + row * columns;
    for (int32_t x = 0; x < columns; x++) {
        int32_t across = slopes[x][0], down = slopes[x][1];
        products[x][0] = across * across, products[x][1] = across * down;
        products[x][2] = down * down;
    }
    const int32_t *in = (const int32_t *)products;
    int32_t *sums = (int32_t *)out;
    for (int32_t i = 6; i < 3 * (columns - 2); i++)
        sums[i] = in[i - 6] + in[i + 6] + 2 * (in[i - 3] + in[i + 3]) + 3 * in[i];
}

/* The tensor's smaller eigenvalue, less a little of the larger, so that edges do not count. */
static void rate_row(AnCornerFinder *finder, int32_t row, int32_t floor) {
    const int32_t *lines[5];
    for (int32_t i = 0; i < 5; i++) lines[i] = (const int32_t *)finder->tensors[(row + 3 + i) % 5];
    const int32_t *a = lines[0], *b = lines[1], *c = lines[2], *d = lines[3], *e = lines[4];
    float *out = finder->strengths[row % 3];
    for (int32_t x = 2, i = 6; x < finder->columns - 2; x++, i += 3) {
        out[x] = 0.0f;
        int32_t xx = a[i] + e[i] + 2 * (b[i] + d[i]) + 3 * c[i];
        if (2 * xx < floor) continue;
        int32_t yy = a[i + 2] + e[i + 2] + 2 * (b[i + 2] + d[i + 2]) + 3 * c[i + 2];
        if (2 * yy < floor) continue;
        float xy = (float)(a[i + 1] + e[i + 1] + 2 * (b[i + 1] + d[i + 1]) + 3 * c[i + 1]);
        out[x] = 0.48f * (float)(xx + yy) - an_sqrt(0.25f * an_square((float)(xx - yy)) + xy * xy);
    }
}

static bool is_covered(const AnCornerFinder *finder, int32_t x, int32_t y, int32_t wide,
                       int32_t tall) {
    if (x < wide || x + wide >= finder->columns || y < tall || y + tall >= finder->rows)
        return false;
    const uint16_t *own = finder->smooth + y * finder->columns + x;
    return own[-wide] & own[wide] & own[-tall * finder->columns] & own[tall * finder->columns] & 1;
}

static float peak_offset(float before, float own, float after) {
    return an_coarsen(0.5f * (after - before) / (2.0f * own - before - after + 1.0f));
}

static void keep_peaks(AnCornerFinder *finder, int32_t row, float floor) {
    const float *above = finder->strengths[(row + 2) % 3], *own = finder->strengths[row % 3];
    const float *below = finder->strengths[(row + 1) % 3];
    for (int32_t x = 3; x < finder->columns - 3; x++) {
        float peak = own[x];
        if (peak <= floor || peak <= own[x - 1] || peak < own[x + 1] || peak <= above[x] ||
            peak < below[x] || peak <= above[x - 1] || peak <= above[x + 1] ||
            peak < below[x - 1] || peak < below[x + 1] || !is_covered(finder, x, row, 3, 3))
            continue;
        AnCornerPeak *kept = finder->peaks + PER_BLOCK * (row / BLOCK * BLOCKS_ACROSS + x / BLOCK);
        AnCornerPeak found = {(float)x + peak_offset(own[x - 1], peak, own[x + 1]),
                              (float)row + peak_offset(above[x], peak, below[x]), peak / floor};
        if (found.strength > kept[0].strength)
            kept[1] = kept[0], kept[0] = found;
        else if (found.strength > kept[1].strength)
            kept[1] = found;
    }
}

/* Keeps every block's best corner before any second best, within this level's share of them all. */
static void choose_peaks(AnCornerFinder *finder) {
    int32_t left = AN_CORNER_LEVELS - finder->level, count = 0;
    int32_t share = (AN_MOST_CORNERS - finder->count) * 2 / (left + 1);
    float ranks[AN_MOST_PEAKS];
    AnCornerPeak sorted[AN_MOST_PEAKS];
    for (int32_t i = 0; i < AN_MOST_PEAKS; i++) {
        float strength = finder->peaks[i].strength;
        if (strength == 0.0f) continue;
        float rank = i % PER_BLOCK ? 0.1f * strength : strength;
        int32_t at = count++;
        for (; at && ranks[at - 1] < rank; at--)
            ranks[at] = ranks[at - 1], sorted[at] = sorted[at - 1];
        ranks[at] = rank, sorted[at] = finder->peaks[i];
    }
    finder->peak_count = an_min_int(count, share);
    finder->described = 0;
    an_copy(finder->peaks, sorted, (size_t)finder->peak_count * sizeof *sorted);
}

static void detect(AnCornerFinder *finder) {
    float floor = TENSOR_UNIT * (WEAKEST + ABOVE_NOISE * finder->noise);
    an_clear(finder->peaks, sizeof finder->peaks);
    for (int32_t row = 0; row < finder->rows; row++) {
        sum_across(finder, row, finder->tensors[row % 5]);
        if (row >= 4) rate_row(finder, row - 2, (int32_t)floor);
        if (row >= 6) keep_peaks(finder, row - 3, floor);
    }
    choose_peaks(finder);
}

static void describe(AnCornerFinder *finder, const AnCornerPeak *peak) {
    AnCorner *corner = &finder->corners[finder->count++];
    float size = an_corner_size(finder->level);
    corner->azimuth = an_coarsen(finder->azimuth - peak->x * size);
    corner->slope = an_coarsen(finder->slope - peak->y * size);
    corner->level = (uint8_t)finder->level;
    corner->strength = (uint8_t)(1 + (int32_t)(4.0f * an_max(an_rough_log(peak->strength), 0.0f)));
    int32_t x = an_round(peak->x), y = an_round(peak->y);
    corner->weight =
        (uint8_t)(1 + is_covered(finder, x, y, 6, 0) + 2 * is_covered(finder, x, y, 9, 0));
    an_describe(&corner->descriptor, finder->gradients, finder->columns, finder->rows, peak->x,
                peak->y);
}

int32_t an_corners_step(AnCornerFinder *finder) {
    if (finder->level == AN_CORNER_LEVELS || an_min_int(finder->columns, finder->rows) < SMALLEST)
        return 0;
    int32_t pixels = finder->columns * finder->rows;
    switch (finder->stage++) {
    case SMOOTH:
        if (finder->level) shrink(finder);
        smooth(finder);
        finder->noise = finder->level ? 0.35f * finder->noise : measure_noise(finder);
        return 35 * pixels;
    case DIFFERENTIATE:
        differentiate(finder);
        return 60 * pixels;
    case DETECT:
        detect(finder);
        return 120 * pixels;
    default:
        break;
    }
    int32_t count = an_min_int(finder->peak_count - finder->described, DESCRIBED_AT_ONCE);
    for (int32_t i = 0; i < count; i++) describe(finder, &finder->peaks[finder->described++]);
    finder->stage = finder->described < finder->peak_count ? DESCRIBE : SMOOTH;
    finder->level += finder->stage == SMOOTH;
    return 1000 + 28000 * count;
}
