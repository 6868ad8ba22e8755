/* Hue and saturation, which a painted thing keeps as the light grows or fades. */
#ifndef AN_COLOUR_HUE_H
#define AN_COLOUR_HUE_H

#include "native/base/maths.h"

typedef struct {
    float degrees;    /* 0 is red, 120 green and 240 blue */
    float saturation; /* from 0 to 1; zero too where the colour is so dull that noise decides */
} AnHue;

/* `least_chroma` is in pixel levels, and above zero. */
static inline AnHue an_hue_of(int32_t red, int32_t green, int32_t blue, int32_t least_chroma) {
    int32_t high = an_max_int(red, an_max_int(green, blue));
    int32_t range = high - an_min_int(red, an_min_int(green, blue));
    if (range < least_chroma) return (AnHue){0.0f, 0.0f};
    float chroma = (float)range;
    float sixths = high == red     ? (float)(green - blue) / chroma
                   : high == green ? (float)(blue - red) / chroma + 2.0f
                                   : (float)(red - green) / chroma + 4.0f;
    return (AnHue){60.0f * sixths, chroma / (float)high};
}

static inline float an_degrees_apart(float hue, float other) {
    float apart = an_abs(hue - other);
    return an_min(apart, an_abs(360.0f - apart));
}

#endif
