/* What a corner looks like: upright histograms of the gradient of log brightness, as in SIFT,
   square-rooted and cut down by a fixed cosine transform. Stored maps hold these bytes, so a change
   here needs a new section of the map. */
#ifndef AN_HOME_DESCRIPTOR_H
#define AN_HOME_DESCRIPTOR_H

#include "native/base/bytes.h"
#include "native/base/maths.h"
#include "native/home/features/cylinder.h"
#include "native/map/home.h"

#define AN_DESCRIPTOR_LENGTH 200 /* as a vector */

/* A pixel's gradient, as the sum of one along an axis and one along a diagonal. */
typedef struct {
    uint8_t axis, diagonal; /* directions, in 32nds of a turn: the place of their sums, in bytes */
    uint8_t along_axis, along_diagonal;
} AnGradient;

/* A smoothed picture changes slowly, so only the pixels whose row and column add up to an even
   number are kept, as on a chessboard. A margin of zeros lets a descriptor reach over the edge. */
#define AN_GRADIENT_MARGIN 6 /* pairs of pixels */
typedef struct {
    int32_t columns, rows;
    uint16_t gains[256]; /* by brightness */
    AnGradient pixels[AN_CYLINDER_ROWS][AN_CYLINDER_COLUMNS / 2 + 2 * AN_GRADIENT_MARGIN];
} AnGradients;

typedef struct {
    int32_t sums[AN_DESCRIPTOR_BYTES];
} AnDescriptorSum;

void an_gradients_start(AnGradients *gradients, int32_t columns, int32_t rows);
/* Sets a row from a picture's columns `first` up to `end`, and clears the rest of it. */
void an_gradients_set_row(AnGradients *gradients, const uint16_t *picture, int32_t row,
                          int32_t first, int32_t end);
/* Describes a place within the picture. Pixel centres lie at whole numbers. */
void an_describe(AnDescriptor *descriptor, const AnGradients *gradients, float x, float y);

/* To average descriptors, add them to a cleared sum. The weights may total 1,000. */
void an_descriptor_add(AnDescriptorSum *sum, const AnDescriptor *descriptor, int32_t weight);
void an_descriptor_mean(AnDescriptor *mean, const AnDescriptorSum *sum);

/* The cosine between two descriptors: 1 if they are the same, and about 0 if unrelated. */
float an_similarity(const AnDescriptor *a, const AnDescriptor *b);

/* The signs of the first 32 values. Alike descriptors differ in few of them. */
static inline uint32_t an_signature(const AnDescriptor *descriptor) {
    uint32_t signs = 0;
    for (int i = 0; i < 8; i++)
        signs |= (an_read_u32((const uint8_t *)descriptor + 4 * i) & 0x80808080u) >> i;
    return signs;
}

static inline int32_t an_signs_flipped(uint32_t a, uint32_t b) {
    uint32_t bits = a ^ b;
    bits -= bits >> 1 & 0x55555555u;
    bits = (bits & 0x33333333u) + (bits >> 2 & 0x33333333u);
    return (int32_t)(((bits + (bits >> 4)) & 0x0f0f0f0fu) * 0x01010101u >> 24);
}

#endif
