/* Collects a room's colours, and thins the common ones so that the rare ones get classes too
   (Sturm's thesis, B.2). */
#ifndef AN_COLOUR_COLOUR_SAMPLES_H
#define AN_COLOUR_COLOUR_SAMPLES_H

#include <stdint.h>

#include "native/base/random.h"
#include "native/camera/camera.h"
#include "native/camera/image.h"

#define AN_COLOUR_SAMPLES 2048
#define AN_COLOUR_CUBE_BITS 4

typedef struct {
    AnRandom random;
    uint32_t passed; /* the thinning; those kept are a fair draw from them */
    int32_t count;
    uint8_t colours[AN_COLOUR_SAMPLES][3];
    uint16_t seen[1 << 3 * AN_COLOUR_CUBE_BITS]; /* in each cube of the colour space */
} AnColourSamples;

void an_colour_samples_start(AnColourSamples *samples, uint32_t seed);
/* Tries 1,024 pixels, and takes those above the horizon; with a null `view`, all of them. */
void an_colour_samples_add(AnColourSamples *samples, const AnImage *image, const AnCamera *camera,
                           const AnView *view);

#endif
