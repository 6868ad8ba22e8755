#include "native/home/features/pyramid.h"

#include "native/base/bytes.h"

#define SHRINK 362 /* the square root of 2, in 256ths */
#define NOISE_BINS 64
#define NEAR_WHITE (250 * AN_CYLINDER_UNIT) /* clipping takes the noise away */

/* With the weights 1 2 1 each way. */
static void smooth(const uint16_t *own, uint16_t *out, int32_t columns, int32_t rows) {
    for (int32_t row = 0; row < rows && columns; row++, own += columns, out += columns) {
        const uint16_t *above = row ? own - columns : own,
                       *below = row + 1 < rows ? own + columns : own;
        int32_t middle = above[0] + 2 * own[0] + below[0], pair = 2 * middle;
        for (int32_t x = 1; x < columns; x++) {
            int32_t right = above[x] + 2 * own[x] + below[x], next = middle + right;
            out[x - 1] = (uint16_t)((pair + next) >> 4);
            middle = right, pair = next;
        }
        out[columns - 1] = (uint16_t)((pair + 2 * middle) >> 4);
    }
}

/* Most pixels lie on no edge, so the median of what smoothing removed measures the noise. */
static float measure_noise(const AnPyramidLevel *level, const AnCylinder *cylinder) {
    int32_t counts[NOISE_BINS] = {0}, total = 0, median = 0, below = 0;
    for (int32_t row = 0; row < level->rows; row += 3) {
        const uint16_t *rough = cylinder->pixels + row * level->columns;
        const uint16_t *smoothed = level->pixels + row * level->columns;
        for (int32_t x = level->spans[row].first, end = level->spans[row].end; x < end; x += 3) {
            if (rough[x] >= NEAR_WHITE) continue;
            counts[an_min_int(an_abs_int(rough[x] - smoothed[x]), NOISE_BINS - 1)]++;
            total++;
        }
    }
    while (2 * (below + counts[median]) < total) below += counts[median++];
    float exact =
        (float)median - 0.5f + (0.5f * (float)total - (float)below) / (float)(counts[median] + 1);
    /* The median is 0.54 of the noise's deviation, and a gradient keeps 0.059 of its variance. */
    return 0.059f * an_square(an_coarsen(exact) / (0.54f * AN_CYLINDER_UNIT));
}

float an_pyramid_start(AnPyramidLevel *level, const AnCylinder *cylinder) {
    level->columns = cylinder->columns, level->rows = cylinder->rows;
    an_copy(level->spans, cylinder->spans, sizeof level->spans);
    smooth(cylinder->pixels, level->pixels, level->columns, level->rows);
    return measure_noise(level, cylinder);
}

void an_pyramid_shrink(AnPyramidLevel *level) {
    const int32_t stride = level->columns;
    const int32_t columns = (stride - 2) * 256 / SHRINK + 1,
                  rows = (level->rows - 2) * 256 / SHRINK + 1;
    uint16_t *out = level->shrunk;
    for (int32_t row = 0, y = 0; row < rows; row++, y += SHRINK) {
        const uint16_t *upper = level->pixels + (y >> 8) * stride, *lower = upper + stride;
        const int32_t down = y & 255;
        for (int32_t x = 0, end = columns * SHRINK; x < end; x += SHRINK) {
            int32_t at = x >> 8;
            /* Two pixels share each word, so one product serves both rows. */
            uint32_t left = upper[at] | (uint32_t)lower[at] << 16,
                     right = upper[at + 1] | (uint32_t)lower[at + 1] << 16;
            uint32_t both = (left << 4) + (right - left) * (uint32_t)(((x & 255) + 8) >> 4);
            int32_t above = (int32_t)(both & 0xffff), below = (int32_t)(both >> 16);
            *out++ = (uint16_t)(((above << 8) + (below - above) * down) >> 12);
        }
        AnSpan wide = level->spans[(y + 128) >> 8];
        int32_t first = an_min_int((wide.first * 256 + SHRINK / 2) / SHRINK, columns);
        AnSpan span = {(int16_t)first, (int16_t)an_clamp_int((wide.end * 256 + SHRINK / 3) / SHRINK,
                                                             first, columns)};
        level->spans[row] = span;
    }
    level->columns = columns, level->rows = rows;
    smooth(level->shrunk, level->pixels, columns, rows);
}
