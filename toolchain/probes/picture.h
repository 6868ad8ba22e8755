/* A frame as it lies in an ERS-7's memory: each row holds Y, Cr, Cb and three bands of detail. */
#ifndef AN_PROBE_PICTURE_H
#define AN_PROBE_PICTURE_H

#include "native/camera/image.h"

enum { WIDTH = 208, HEIGHT = 160, ROW_BYTES = 6 * WIDTH };

uint8_t probe_pixels[HEIGHT * ROW_BYTES] __attribute__((aligned(32)));

static const AnImage picture = {
    .planes = {{probe_pixels, ROW_BYTES, 1},
               {probe_pixels + 2 * WIDTH, ROW_BYTES, 1},
               {probe_pixels + WIDTH, ROW_BYTES, 1}},
    .width = WIDTH,
    .height = HEIGHT,
    .encoding = AN_YCBCR_AIBO,
};

#endif
