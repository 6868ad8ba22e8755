#include "native/camera/exposure.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"

enum {
    FIRST_LEVEL = 2, /* beyond it the shutter slows, and the scanning head blurs */
    BINS = 64,
    COLUMNS = 26,
    ROWS = 20,
    WHITE = 248,
    BRIGHT_ENOUGH = 150,
    SOME_CLIPPED = 8
};

AnExposure an_exposure_of_level(int32_t level) {
    static const AnExposure ladder[AN_EXPOSURE_LEVELS] = {{3, 1}, {3, 2}, {3, 3}, {2, 3}, {1, 3}};
    return ladder[an_clamp_int(level, 0, AN_EXPOSURE_LEVELS - 1)];
}

static int32_t rgb_luma(const AnImage *image, int32_t x, int32_t y) {
    int32_t sum = 0;
    for (int32_t part = 0; part < 4; part++) {
        const AnPlane *plane = &image->planes[(part + 1) / 2];
        sum += plane->data[y * plane->row_stride + x * plane->pixel_stride];
    }
    return sum / 4;
}

static int32_t percentile(const uint16_t *counts, int32_t percent) {
    int32_t bin = 0;
    for (int32_t below = counts[0]; 100 * below < percent * COLUMNS * ROWS; below += counts[bin])
        bin++;
    return bin * (256 / BINS) + 128 / BINS;
}

AnBrightness an_brightness(const AnImage *image) {
    AnBrightness brightness = {0, 0, 0};
    if (image->width < 1 || image->height < 2) return brightness;
    uint16_t counts[BINS];
    an_clear(counts, sizeof counts);
    int32_t white = 0, xs[COLUMNS];
    for (int32_t i = 0; i < COLUMNS; i++) xs[i] = (2 * i + 1) * image->width / (2 * COLUMNS);
    const bool is_rgb = image->encoding == AN_RGB;
    const int32_t step = image->planes[0].pixel_stride;
    for (int32_t row = 0; row < ROWS; row++) {
        int32_t y = (2 * row + 1) * (image->height - 1) / (2 * ROWS);
        const uint8_t *line = image->planes[0].data + y * image->planes[0].row_stride;
        for (const int32_t *x = xs; x != xs + COLUMNS; x++) {
            uint32_t level = is_rgb ? (uint32_t)rgb_luma(image, *x, y) : line[*x * step];
            counts[level * BINS / 256]++;
            white += level >= WHITE;
        }
    }
    brightness.low = percentile(counts, 15);
    brightness.high = percentile(counts, 85);
    brightness.clipped = 256 * white / (COLUMNS * ROWS);
    return brightness;
}

/* A bare wall has no spread, so its level counts a little. Zero once half the frame is white. */
static int32_t quality(AnBrightness brightness) {
    int32_t spread = brightness.high - brightness.low + brightness.high / 4 + 1;
    return spread * an_max_int(128 - brightness.clipped, 0);
}

void an_exposure_start(AnExposureSearch *search) {
    an_clear(search, sizeof *search);
    search->level = search->best_level = FIRST_LEVEL;
    search->direction = 1;
}

/* Keeps the level if it is the best so far, and tells whether to go on in the same direction. */
static bool judge(AnExposureSearch *search, AnBrightness seen) {
    bool is_climbing = search->direction > 0;
    int32_t now = quality(seen);
    if (search->level == FIRST_LEVEL) search->first_clipped = seen.clipped > SOME_CLIPPED;
    /* In the dark a tie goes to more light, and in a glare to less. */
    if (now < search->best_quality || (is_climbing && now == 0)) return false;
    search->best_level = search->level;
    search->best_quality = now;
    if (!is_climbing) return search->level > 0;
    return search->level < AN_EXPOSURE_LEVELS - 1 && seen.high < BRIGHT_ENOUGH;
}

bool an_exposure_step(AnExposureSearch *search, const AnImage *image) {
    if (search->waited < AN_EXPOSURE_SETTLE_FRAMES) {
        search->waited++;
        return false;
    }
    if (search->is_chosen) return true;
    int32_t tried = search->level;
    if (judge(search, an_brightness(image))) {
        search->level += search->direction;
    } else if (search->direction > 0 && search->best_level == FIRST_LEVEL &&
               search->first_clipped) {
        search->direction = -1;
        search->level = FIRST_LEVEL - 1;
    } else {
        search->level = search->best_level;
        search->is_chosen = true;
    }
    if (search->level == tried) return true;
    search->waited = 0;
    return false;
}
