/* A picture's true colours: R, G and B with the vignetting taken out, whatever the encoding. */
#ifndef AN_CAMERA_PIXELS_H
#define AN_CAMERA_PIXELS_H

#include "native/base/maths.h"
#include "native/camera/camera.h"
#include "native/camera/image.h"

#define AN_LARGEST_IMAGE 8192
#define AN_VIGNETTE_RINGS 64
#define AN_LUMA_GAIN 3 /* follows those of R, G and B */

typedef struct {
    AnImage image;
    int32_t neutral; /* of the second and third plane */
    /* Shares of Cb and Cr in R, G and B, and the gains ring by ring, both in 1024ths. */
    int32_t red_cr, green_cb, green_cr, blue_cb;
    uint16_t gains[AN_VIGNETTE_RINGS + 1][4];
    int32_t radius_scale;
} AnPixels;

/* False for an image that cannot be read. Takes about 4,000 instructions. */
bool an_pixels_init(AnPixels *pixels, const AnCamera *camera, const AnImage *image);

static inline const uint8_t *an_plane_at(const AnImage *image, int plane, int32_t x, int32_t y) {
    const AnPlane *own = &image->planes[plane];
    if (plane) x >>= image->chroma_shift_x, y >>= image->chroma_shift_y;
    return own->data + y * own->row_stride + x * own->pixel_stride;
}

static inline int32_t an_luma(int32_t red, int32_t green, int32_t blue) {
    return (77 * red + 150 * green + 29 * blue) >> 8;
}

/* Of a place within the picture, in half pixels from its top left corner. */
static inline int32_t an_ring(const AnPixels *pixels, int32_t twice_x, int32_t twice_y) {
    int32_t across = (twice_x - pixels->image.width) * pixels->radius_scale >> 16;
    int32_t down = (twice_y - pixels->image.height) * pixels->radius_scale >> 16;
    return (across * across + down * down + 8192) >> 14;
}

/* Turns the planes' values in a ring, in 1/unit of a level (unit <= 64), into R, G and B. */
static inline void an_pixels_correct(const AnPixels *pixels, int32_t ring, int32_t unit,
                                     int32_t values[3]) {
    if (pixels->neutral) {
        int32_t luma = values[0];
        int32_t cb = values[1] - pixels->neutral * unit, cr = values[2] - pixels->neutral * unit;
        values[0] = luma + (pixels->red_cr * cr >> 10);
        values[1] = luma - ((pixels->green_cb * cb + pixels->green_cr * cr) >> 10);
        values[2] = luma + (pixels->blue_cb * cb >> 10);
    }
    const uint16_t *gains = pixels->gains[ring];
    for (int i = 0; i < 3; i++)
        values[i] = an_clamp_int((values[i] * gains[i] + 512) >> 10, 0, 255 * unit);
}

static inline void an_pixel_colour(const AnPixels *pixels, int32_t x, int32_t y, int32_t rgb[3]) {
    for (int plane = 0; plane < 3; plane++) rgb[plane] = *an_plane_at(&pixels->image, plane, x, y);
    an_pixels_correct(pixels, an_ring(pixels, 2 * x + 1, 2 * y + 1), 1, rgb);
}

#endif
