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

static inline bool an_is_rgb565(const AnImage *image) {
    return image->encoding == AN_RGB565_LITTLE_ENDIAN || image->encoding == AN_RGB565_BIG_ENDIAN;
}

/* Gives the pixel's R, G and B from 0 to 255. The top bits repeat below, so white stays white. */
static inline void an_unpack_rgb565(const AnImage *image, const uint8_t *pixel, int32_t rgb[3]) {
    int32_t low = image->encoding == AN_RGB565_BIG_ENDIAN, word = pixel[low] | pixel[1 - low] << 8;
    rgb[0] = (word >> 11) * 33 >> 2;
    rgb[1] = (word >> 5 & 63) * 65 >> 4;
    rgb[2] = (word & 31) * 33 >> 2;
}

static inline int32_t an_luma(int32_t red, int32_t green, int32_t blue) {
    return (77 * red + 150 * green + 29 * blue) >> 8;
}

/* The ring of a place that lies so many half pixels from the picture's middle. */
static inline int32_t an_ring_from_middle(int32_t radius_scale, int32_t right, int32_t down) {
    right = right * radius_scale >> 16, down = down * radius_scale >> 16;
    return (right * right + down * down + 8192) >> 14;
}

/* The same for a place within the picture, in half pixels from its top left corner. */
static inline int32_t an_ring(const AnPixels *pixels, int32_t twice_x, int32_t twice_y) {
    return an_ring_from_middle(pixels->radius_scale, twice_x - pixels->image.width,
                               twice_y - pixels->image.height);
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
    values[0] = an_clamp_int((values[0] * gains[0] + 512) >> 10, 0, 255 * unit);
    values[1] = an_clamp_int((values[1] * gains[1] + 512) >> 10, 0, 255 * unit);
    values[2] = an_clamp_int((values[2] * gains[2] + 512) >> 10, 0, 255 * unit);
}

static inline void an_pixel_colour(const AnPixels *pixels, int32_t x, int32_t y, int32_t rgb[3]) {
    rgb[0] = *an_plane_at(&pixels->image, 0, x, y);
    rgb[1] = *an_plane_at(&pixels->image, 1, x, y);
    rgb[2] = *an_plane_at(&pixels->image, 2, x, y);
    if (an_is_rgb565(&pixels->image))
        an_unpack_rgb565(&pixels->image, an_plane_at(&pixels->image, 0, x, y), rgb);
    an_pixels_correct(pixels, an_ring(pixels, 2 * x + 1, 2 * y + 1), 1, rgb);
}

#endif
