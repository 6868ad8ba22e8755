/* A picture's true colours: R, G and B with the vignetting taken out, whatever the encoding. */
#ifndef AN_PIXELS_H
#define AN_PIXELS_H

#include "native/base/maths.h"
#include "native/vision/camera.h"
#include "native/vision/image.h"

#define AN_LARGEST_IMAGE 8192
#define AN_VIGNETTE_RINGS 64

typedef struct {
    AnImage image;
    int32_t neutral; /* of the second and third plane */
    /* Shares of Cb and Cr in R, G and B, and the gains ring by ring, both in 1024ths. */
    int32_t red_cr, green_cb, green_cr, blue_cb;
    uint16_t gains[AN_VIGNETTE_RINGS + 1][3];
    int32_t radius_scale;
} AnPixels;

/* False for an image that cannot be read. Takes about 4,000 instructions. */
bool an_pixels_init(AnPixels *pixels, const AnCamera *camera, const AnImage *image);

static inline const uint8_t *an_plane_at(const AnImage *image, int plane, int32_t x, int32_t y) {
    const AnPlane *own = &image->planes[plane];
    if (plane) x >>= image->chroma_shift_x, y >>= image->chroma_shift_y;
    return own->data + y * own->row_stride + x * own->pixel_stride;
}

/* Turns the planes' values near (x, y), in 1/unit of a level (unit <= 64), into R, G and B. */
static inline void an_pixels_correct(const AnPixels *pixels, int32_t x, int32_t y, int32_t unit,
                                     int32_t values[3]) {
    if (pixels->neutral) {
        int32_t luma = values[0];
        int32_t cb = values[1] - pixels->neutral * unit, cr = values[2] - pixels->neutral * unit;
        values[0] = luma + (pixels->red_cr * cr >> 10);
        values[1] = luma - ((pixels->green_cb * cb + pixels->green_cr * cr) >> 10);
        values[2] = luma + (pixels->blue_cb * cb >> 10);
    }
    int32_t across = (2 * x + 1 - pixels->image.width) * pixels->radius_scale >> 16;
    int32_t down = (2 * y + 1 - pixels->image.height) * pixels->radius_scale >> 16;
    int32_t ring = (across * across + down * down + 8192) >> 14;
    const uint16_t *gains = pixels->gains[an_min_int(ring, AN_VIGNETTE_RINGS)];
    for (int i = 0; i < 3; i++)
        values[i] = an_clamp_int((values[i] * gains[i] + 512) >> 10, 0, 255 * unit);
}

static inline void an_pixel_colour(const AnPixels *pixels, int32_t x, int32_t y, int32_t rgb[3]) {
    for (int plane = 0; plane < 3; plane++) rgb[plane] = *an_plane_at(&pixels->image, plane, x, y);
    an_pixels_correct(pixels, x, y, 1, rgb);
}

#endif
