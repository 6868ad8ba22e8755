/* What a corner looks like: upright histograms of the gradient of log brightness, as in SIFT,
   square-rooted and cut down by a fixed cosine transform. Stored maps hold these bytes, so a change
   here needs a new section of the map. */
#ifndef AN_HOME_DESCRIPTOR_H
#define AN_HOME_DESCRIPTOR_H

#include "native/base/bytes.h"
#include "native/base/maths.h"
#include "native/map/home.h"

#define AN_DESCRIPTOR_LENGTH 200 /* as a vector */
#define AN_DESCRIPTOR_REACH 10   /* pixels from the corner */

/* A pixel's gradient, as the sum of one along an axis and one along a diagonal. */
typedef struct {
    uint8_t axis, diagonal; /* directions, in eighths of a turn */
    uint8_t along_axis, along_diagonal;
} AnGradient;

typedef struct {
    int32_t sums[AN_DESCRIPTOR_BYTES];
} AnDescriptorSum;

/* Describes the place x, y of a picture of gradients. Pixel centres lie at whole numbers. */
void an_describe(AnDescriptor *descriptor, const AnGradient *gradients, int32_t columns,
                 int32_t rows, float x, float y);

/* To average descriptors, add them to a cleared sum. The weights may total 1,000. */
void an_descriptor_add(AnDescriptorSum *sum, const AnDescriptor *descriptor, int32_t weight);
void an_descriptor_mean(AnDescriptor *mean, const AnDescriptorSum *sum);

/* The cosine between two descriptors: 1 if they are the same, and about 0 if unrelated. */
static inline float an_similarity(const AnDescriptor *a, const AnDescriptor *b) {
    int32_t sum = 0;
    for (int i = 0; i < AN_DESCRIPTOR_BYTES; i++) sum += a->values[i] * b->values[i];
    return (float)sum * (1.0f / (AN_DESCRIPTOR_LENGTH * AN_DESCRIPTOR_LENGTH));
}

/* The signs of the first 32 values. Alike descriptors differ in few of them. */
static inline uint32_t an_signature(const AnDescriptor *descriptor) {
    uint32_t signs = 0;
    for (int i = 0; i < 8; i++)
        signs |= (an_read_u32((const uint8_t *)descriptor + 4 * i) & 0x80808080u) >> i;
    return signs;
}

#endif
