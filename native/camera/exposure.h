/* Chooses shutter and gain by the spread of brightness (Sturm's thesis, B.1). It climbs from the
   middle setting instead of trying all five, and shuns clipping and needless motion blur. */
#ifndef AN_CAMERA_EXPOSURE_H
#define AN_CAMERA_EXPOSURE_H

#include <stdbool.h>
#include <stdint.h>

#include "native/camera/image.h"

/* Each level lets in twice the light of the one before. */
#define AN_EXPOSURE_LEVELS 5
/* How long a real ERS-7 was given to act on a new setting. */
#define AN_EXPOSURE_SETTLE_FRAMES 15

/* OPEN-R's codes: shutter 1, 2, 3 is 1/50, 1/100, 1/200 s; gain 1, 2, 3 is -6, 0, +6 dB. */
typedef struct {
    int32_t shutter, gain;
} AnExposure;

typedef struct {
    int32_t low, high; /* the 15th and 85th percentiles, 0..255 */
    int32_t clipped;   /* the share of white pixels, in 256ths */
} AnBrightness;

typedef struct {
    int32_t level; /* what the camera should be set to now, and in the end the choice */
    int32_t best_level, best_quality, direction, waited;
    bool first_clipped, is_chosen;
} AnExposureSearch;

AnExposure an_exposure_of_level(int32_t level);

/* From about 500 pixels. */
AnBrightness an_brightness(const AnImage *image);

/* Hold the head still, set the camera to `level` after every call, and give each frame to the
   step. It returns true once the choice has taken effect, after at most 80 frames. */
void an_exposure_start(AnExposureSearch *search);
bool an_exposure_step(AnExposureSearch *search, const AnImage *image);

#endif
