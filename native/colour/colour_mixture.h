/* A mixture of Gaussians over colours, fitted by expectation-maximization. */
#ifndef AN_COLOUR_COLOUR_MIXTURE_H
#define AN_COLOUR_COLOUR_MIXTURE_H

#include <stdint.h>

#include "native/colour/colour_samples.h"
#include "native/colour/colour_table.h"

/* A colour's log density, weight included, is peak - |whiten (colour - mean)|^2. */
typedef struct {
    float mean[3];
    float whiten[6]; /* a lower triangle, row by row */
    float peak;
} AnColourGaussian;

/* Sums over the samples, each by its share in the class, of their offsets from its mean. */
typedef struct {
    float weight, offset[3], products[6];
} AnColourMoments;

typedef struct {
    int32_t count;
    AnColourGaussian classes[AN_MAX_CLASSES];
    AnColourMoments moments[AN_MAX_CLASSES];
} AnColourMixture;

/* Puts the means on samples that lie far apart (k-means++). Needs one sample or more. */
void an_mixture_seed(AnColourMixture *mixture, int32_t count, AnColourSamples *samples);
/* The expectation step, which may take the samples in parts. */
void an_mixture_expect(AnColourMixture *mixture, const AnColourSamples *samples, int32_t first,
                       int32_t end);
void an_mixture_maximize(AnColourMixture *mixture);
/* Writes the likeliest class of each cell in one row of a table: a red, a green, every blue. */
void an_mixture_classify_row(const AnColourMixture *mixture, int32_t bits, int32_t row,
                             uint8_t *classes);

#endif
