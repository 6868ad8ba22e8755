#include "native/home/features/corners.h"

#include "native/base/bytes.h"

#define BLOCK 16 /* pixels each way; a block gives its strongest corners, so they spread */
#define PER_BLOCK 2
#define BLOCKS_ACROSS (AN_CYLINDER_COLUMNS / BLOCK)
#define SMALLEST 12 /* pixels each way that a level needs */
#define ROWS_AT_ONCE 8
#define DESCRIBED_AT_ONCE 10
/* A tensor's sums over its window, per squared level of brightness a pixel. */
#define TENSOR_UNIT (81.0f * 4 * AN_CYLINDER_UNIT * AN_CYLINDER_UNIT)
#define WEAKEST 0.05f /* squared levels a pixel */
#define ABOVE_NOISE 2.0f

enum { SMOOTH, DETECT, DESCRIBE };

void an_corners_start(AnCornerFinder *finder, const AnCylinder *cylinder) {
    finder->count = finder->level = 0;
    finder->stage = SMOOTH;
    finder->cylinder = cylinder;
    finder->pyramid.columns = cylinder->columns, finder->pyramid.rows = cylinder->rows;
    finder->azimuth = cylinder->azimuth, finder->slope = cylinder->slope;
}

/* The pixels of a row whose four neighbours the picture covers. */
static AnSpan inner_span(const AnPyramidLevel *level, int32_t row) {
    AnSpan inner = {0, 0};
    if (row < 1 || row + 1 >= level->rows) return inner;
    const AnSpan *own = level->spans + row;
    int32_t first = an_max_int(own->first + 1, an_max_int(own[-1].first, own[1].first));
    int32_t end = an_min_int(own->end - 1, an_min_int(own[-1].end, own[1].end));
    if (first < end) inner.first = (int16_t)first, inner.end = (int16_t)end;
    return inner;
}

/* One step of a filter with the weights 1 2 3 2 1, as two boxes of three. Its state is plain
   variables, which the robot's compiler keeps in registers. */
#define FILTER(name, product)                                                                      \
    do {                                                                                           \
        int32_t value = product, box = value + name##_pair;                                        \
        name##_pair = value + name##_last, name##_last = value;                                    \
        out->name = box + name##_boxes;                                                            \
        name##_boxes = box + name##_box, name##_box = box;                                         \
    } while (0)
#define FILTER_STATE(name) name##_last = 0, name##_pair = 0, name##_box = 0, name##_boxes = 0

/* Sums a row's products of gradients across. Outside the span the sums are zero. */
static void sum_across(const AnPyramidLevel *level, int32_t row, AnSpan span, AnTensor *padded) {
    const int32_t columns = level->columns;
    const uint16_t *own = level->pixels + row * columns + span.first;
    const uint16_t *end = own + (span.end - span.first);
    int32_t FILTER_STATE(xx), FILTER_STATE(xy), FILTER_STATE(yy);
    AnTensor *out = padded + span.first; /* the filter lags by the padding */
    for (; own != end; own++, out++) {
        int32_t across = own[1] - own[-1], down = own[columns] - own[-columns];
        FILTER(xx, across * across);
        FILTER(xy, across * down);
        FILTER(yy, down * down);
    }
    for (int i = 0; i < AN_TENSOR_PADDING; i++, out++) {
        FILTER(xx, 0);
        FILTER(xy, 0);
        FILTER(yy, 0);
    }
    an_clear(padded + AN_TENSOR_PADDING, (size_t)span.first * sizeof *out);
    an_clear(out, (size_t)(columns - span.end) * sizeof *out);
}

#define SUM_DOWN(name) (a->name + e->name + c->name + 2 * (b->name + c->name + d->name))

/* The tensor's smaller eigenvalue, less a little of the larger, so that edges do not count. */
static void rate_row(AnCornerFinder *finder, int32_t row, int32_t floor) {
    AnSpan span = inner_span(&finder->pyramid, row);
    const int32_t first = span.first + AN_TENSOR_PADDING;
    const AnTensor *a = finder->tensors[(row + 3) % 5] + first;
    const AnTensor *b = finder->tensors[(row + 4) % 5] + first;
    const AnTensor *c = finder->tensors[row % 5] + first;
    const AnTensor *d = finder->tensors[(row + 1) % 5] + first;
    const AnTensor *e = finder->tensors[(row + 2) % 5] + first;
    const float larger_share = 0.48f, quarter = 0.25f;
    int32_t *out = finder->strengths[row % 3], *end = out + span.end;
    an_clear(out, (size_t)finder->pyramid.columns * sizeof *out);
    for (out += span.first; out != end; out++, a++, b++, c++, d++, e++) {
        int32_t xx = SUM_DOWN(xx);
        if (xx < floor) continue;
        int32_t yy = SUM_DOWN(yy);
        if (yy < floor) continue;
        float xy = (float)SUM_DOWN(xy), gap = (float)(xx - yy);
        *out = (int32_t)(larger_share * (float)(xx + yy) - an_sqrt(quarter * gap * gap + xy * xy));
    }
}

static bool is_covered(const AnPyramidLevel *level, int32_t x, int32_t y, int32_t wide,
                       int32_t tall) {
    if (y < tall || y + tall >= level->rows) return false;
    const AnSpan *own = level->spans + y;
    return x - wide >= own->first && x + wide < own->end && x >= own[-tall].first &&
           x < own[-tall].end && x >= own[tall].first && x < own[tall].end;
}

static float peak_offset(int32_t before, int32_t own, int32_t after) {
    return an_coarsen(0.5f * (float)(after - before) /
                      ((float)(own - before) + (float)(own - after) + 1.0f));
}

static void keep_peaks(AnCornerFinder *finder, int32_t row, int32_t floor) {
    const int32_t *above = finder->strengths[(row + 2) % 3], *own = finder->strengths[row % 3];
    const int32_t *below = finder->strengths[(row + 1) % 3];
    for (int32_t x = finder->pyramid.spans[row].first + 3, end = finder->pyramid.spans[row].end - 3;
         x < end; x++) {
        const int32_t *at = own + x, peak = *at;
        if (peak <= floor || peak <= at[-1] || peak < at[1] || peak <= above[x] ||
            peak < below[x] || peak <= above[x - 1] || peak <= above[x + 1] ||
            peak < below[x - 1] || peak < below[x + 1] ||
            !is_covered(&finder->pyramid, x, row, 3, 3))
            continue;
        AnCornerPeak *kept = finder->peaks + PER_BLOCK * (row / BLOCK * BLOCKS_ACROSS + x / BLOCK);
        AnCornerPeak found = {(float)x + peak_offset(own[x - 1], peak, own[x + 1]),
                              (float)row + peak_offset(above[x], peak, below[x]),
                              (float)peak / (float)floor};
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

/* Returns the pixels done. */
static int32_t detect(AnCornerFinder *finder) {
    const AnPyramidLevel *level = &finder->pyramid;
    int32_t floor = (int32_t)(TENSOR_UNIT * (WEAKEST + ABOVE_NOISE * finder->noise)), pixels = 0;
    int32_t end = an_min_int(finder->row + ROWS_AT_ONCE, level->rows);
    for (int32_t row = finder->row; row < end; row++) {
        AnSpan span = inner_span(level, row);
        an_gradients_set_row(&finder->gradients, level->pixels, row, span.first, span.end);
        sum_across(level, row, span, finder->tensors[row % 5]);
        if (row >= 4) rate_row(finder, row - 2, floor / 2);
        if (row >= 6) keep_peaks(finder, row - 3, floor);
        pixels += span.end - span.first + 10;
    }
    finder->row = end;
    return pixels;
}

static void describe(AnCornerFinder *finder, const AnCornerPeak *peak) {
    AnCorner *corner = &finder->corners[finder->count++];
    const AnPyramidLevel *level = &finder->pyramid;
    float size = an_corner_size(finder->level);
    corner->azimuth = an_coarsen(finder->azimuth - peak->x * size);
    corner->slope = an_coarsen(finder->slope - peak->y * size);
    corner->level = (uint8_t)finder->level;
    corner->strength = (uint8_t)(1 + (int32_t)(4.0f * an_max(an_rough_log(peak->strength), 0.0f)));
    int32_t x = an_round(peak->x), y = an_round(peak->y);
    corner->weight =
        (uint8_t)(1 + is_covered(level, x, y, 6, 0) + 2 * is_covered(level, x, y, 9, 0));
    an_describe(&corner->descriptor, &finder->gradients, peak->x, peak->y);
    corner->signature = an_signature(&corner->descriptor);
}

static int32_t begin_level(AnCornerFinder *finder) {
    AnPyramidLevel *level = &finder->pyramid;
    if (finder->level) {
        an_pyramid_shrink(level);
        finder->noise *= 0.35f; /* what smoothing and shrinking leave of it */
    } else {
        finder->noise = an_pyramid_start(level, finder->cylinder);
    }
    an_gradients_start(&finder->gradients, level->columns, level->rows);
    an_clear(finder->peaks, sizeof finder->peaks);
    finder->row = 0, finder->stage = DETECT;
    return 5000 + (finder->level ? 45 : 24) * level->columns * level->rows;
}

int32_t an_corners_step(AnCornerFinder *finder) {
    if (finder->level == AN_CORNER_LEVELS ||
        an_min_int(finder->pyramid.columns, finder->pyramid.rows) < SMALLEST)
        return 0;
    if (finder->stage == SMOOTH) return begin_level(finder);
    if (finder->stage == DETECT) {
        int32_t spent = 140 * detect(finder);
        if (finder->row < finder->pyramid.rows) return spent;
        choose_peaks(finder);
        finder->stage = DESCRIBE;
        return spent + 15000;
    }
    int32_t count = an_min_int(finder->peak_count - finder->described, DESCRIBED_AT_ONCE);
    for (int32_t i = 0; i < count; i++) describe(finder, &finder->peaks[finder->described++]);
    if (finder->described == finder->peak_count) finder->stage = SMOOTH, finder->level++;
    return 1000 + 14000 * count;
}

bool an_corners_is_next_long(const AnCornerFinder *finder) {
    return finder->stage == SMOOTH;
}
