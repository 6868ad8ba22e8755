#include "native/camera/pixels.h"

static bool is_readable(const AnImage *image) {
    for (int plane = 0; plane < (an_is_rgb565(image) ? 1 : 3); plane++)
        if (!image->planes[plane].data) return false;
    return image->width >= 2 && image->width <= AN_LARGEST_IMAGE && image->height >= 2 &&
           image->height <= AN_LARGEST_IMAGE && (uint32_t)image->encoding <= AN_RGB565_BIG_ENDIAN &&
           (uint32_t)image->chroma_shift_x <= 1 && (uint32_t)image->chroma_shift_y <= 1;
}

bool an_pixels_init(AnPixels *pixels, const AnCamera *camera, const AnImage *image) {
    if (!is_readable(image)) return false;
    bool aibo = image->encoding == AN_YCBCR_AIBO;
    pixels->image = *image;
    if (an_is_rgb565(image)) {
        pixels->image.planes[1] = pixels->image.planes[2] = image->planes[0];
        pixels->image.chroma_shift_x = pixels->image.chroma_shift_y = 0;
    }
    pixels->neutral = aibo || image->encoding == AN_YCBCR_JPEG ? 128 : 0;
    pixels->red_cr = aibo ? 2048 : 1436;
    pixels->green_cb = aibo ? 389 : 352;
    pixels->green_cr = aibo ? 1044 : 731;
    pixels->blue_cb = aibo ? 2048 : 1815;

    /* A corner lies 1024 units from the centre. */
    float diagonal = an_hypot((float)(image->width - 1), (float)(image->height - 1));
    pixels->radius_scale = (int32_t)(1024.0f * 65536.0f / diagonal);
    for (int channel = 0; channel < 3; channel++) {
        float a = an_sanitize(&camera->vignette[channel][0], 10.0f);
        float b = an_sanitize(&camera->vignette[channel][1], 10.0f);
        float q = 0.0f;
        for (int ring = 0; ring <= AN_VIGNETTE_RINGS; ring++, q += 1.0f / AN_VIGNETTE_RINGS) {
            float level = an_max(1.0f + q * (a + q * b), 0.125f);
            pixels->gains[ring][channel] = (uint16_t)(int32_t)(1024.0f / level + 0.5f);
        }
    }
    for (int ring = 0; ring <= AN_VIGNETTE_RINGS; ring++) {
        uint16_t *gains = pixels->gains[ring];
        gains[AN_LUMA_GAIN] = (uint16_t)an_luma(gains[0], gains[1], gains[2]);
    }
    return true;
}
