#include "native/colour/colour_samples.h"

#include "native/base/bytes.h"
#include "native/colour/colour_table.h"
#include "native/camera/pixels.h"
#include "native/camera/projection.h"

/* The pixels that are drawn from each frame: 3 % of an ERS-7's. */
enum { ROWS = 32, PER_ROW = 32 };

void an_colour_samples_start(AnColourSamples *samples, uint32_t seed) {
    an_clear(samples, sizeof *samples);
    an_random_seed(&samples->random, seed);
}

/* The nth colour of a cube passes with a chance of 1/n. */
static void offer(AnColourSamples *samples, const uint8_t *rgb) {
    uint16_t *seen = &samples->seen[an_colour_cell(AN_COLOUR_CUBE_BITS, rgb[0], rgb[1], rgb[2])];
    if (*seen == UINT16_MAX || an_random_below(&samples->random, ++*seen) != 0) return;
    samples->passed++;
    uint32_t place = samples->count < AN_COLOUR_SAMPLES
                         ? (uint32_t)samples->count++
                         : an_random_below(&samples->random, samples->passed);
    if (place < AN_COLOUR_SAMPLES) an_copy(samples->colours[place], rgb, 3);
}

static bool is_above_horizon(const AnProjection *projection, int32_t x, int32_t y) {
    if (!projection->distortion.is_ideal) {
        AnImagePoint point = {(float)x, (float)y};
        float ray[3];
        return an_unproject(projection, point, ray) && ray[2] > 0.0f;
    }
    float left = projection->middle_x - (float)x, up = projection->middle_y - (float)y;
    return projection->ahead[2] * projection->focal + projection->left[2] * left +
               projection->up[2] * up >
           0.0f;
}

void an_colour_samples_add(AnColourSamples *samples, const AnImage *image, const AnCamera *camera,
                           const AnView *view) {
    AnPixels pixels;
    AnProjection projection;
    if (!an_pixels_init(&pixels, camera, image)) return;
    if (view && !an_projection_init(&projection, camera, view, image->width, image->height)) return;
    /* Several pixels from each row, because a row is in the cache once it has been touched. */
    for (int32_t row = 0; row < ROWS; row++) {
        int32_t y = (int32_t)an_random_below(&samples->random, (uint32_t)image->height - 1);
        for (int32_t tried = 0; tried < PER_ROW; tried++) {
            int32_t x = (int32_t)an_random_below(&samples->random, (uint32_t)image->width), rgb[3];
            if (view && !is_above_horizon(&projection, x, y)) continue;
            an_pixel_colour(&pixels, x, y, rgb);
            uint8_t colour[3] = {(uint8_t)rgb[0], (uint8_t)rgb[1], (uint8_t)rgb[2]};
            offer(samples, colour);
        }
    }
}
