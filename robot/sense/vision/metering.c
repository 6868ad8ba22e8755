#include "robot/sense/vision/metering.h"

#include "native/base/maths.h"

enum {
    FRAMES = 45, /* judged together: about one sweep of the head */
    /* Of the 85th percentile of brightness, 0 to 255. Leaving the calibrated level takes DARK or
       CLIPPED; going back to it takes only DIM or BRIGHT. */
    DARK = 80,
    DIM = 110,
    BRIGHT = 170,
    CLIPPED = 80 /* white pixels, in 256ths */
};

void an_metering_set(AnMetering *metering, int32_t level) {
    AnMetering fresh = {.level = an_clamp_int(level, 0, AN_EXPOSURE_LEVELS - 1),
                        .frames = -AN_EXPOSURE_SETTLE_FRAMES};
    *metering = fresh;
}

bool an_metering_follow(AnMetering *metering, const AnImage *image, int32_t calibrated_level) {
    if (++metering->frames <= 0) return false;
    AnBrightness brightness = an_brightness(image);
    metering->high_sum += brightness.high;
    metering->clipped_sum += brightness.clipped;
    if (metering->frames < FRAMES) return false;

    int32_t level = metering->level, high = metering->high_sum / FRAMES;
    bool more = high < (level < calibrated_level ? DIM : DARK);
    bool less =
        metering->clipped_sum / FRAMES > CLIPPED || (level > calibrated_level && high > BRIGHT);
    an_metering_set(metering, level + more - less);
    return metering->level != level;
}
