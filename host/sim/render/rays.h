/* What the two renderers share: rows of rays, and flat surfaces as those rays meet them. */
#ifndef AN_RAYS_H
#define AN_RAYS_H

#include <stdbool.h>
#include <stdint.h>

#include "native/base/maths.h"

/* Compiles a function again for wider vectors; the loader picks. Both give the same bits. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define AN_VECTORISED __attribute__((target_clones("avx2", "default"), flatten))
#else
#define AN_VECTORISED
#endif

#define AN_MAX_SAMPLES 2304 /* in one row: the widest picture, and its blur */
/* Surfaces overlap by this share of a sample, so that rounding opens no crack between them. */
#define AN_OVERLAP 0.01f
#define AN_NOTHING (-1) /* the owner of a sample that meets no surface */

typedef struct {
    float x, y, z;
} AnVector;

typedef struct {
    AnVector ahead, right, down;
} AnAxes;

/* The rays first + i step, for i below count. */
typedef struct {
    AnVector first, step;
    int32_t count;
} AnRow;

/* A flat surface as one eye sees it. Along a ray d it lies at 1 / (inverse_depth . d), and is met
   at the share (u . d) / (inverse_depth . d) of its first edge, and likewise of its second. */
typedef struct {
    AnVector inverse_depth, u, v;
} AnGradients;

/* A quantity that changes evenly along a row. */
typedef struct {
    float first, step;
} AnRamp;

static inline float an_dot(AnVector a, AnVector b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}
static inline AnVector an_scaled(AnVector a, float factor) {
    return (AnVector){a.x * factor, a.y * factor, a.z * factor};
}
/* a + factor b */
static inline AnVector an_along(AnVector a, float factor, AnVector b) {
    return (AnVector){a.x + factor * b.x, a.y + factor * b.y, a.z + factor * b.z};
}

static inline AnRamp an_ramp(AnVector gradient, AnRow row) {
    return (AnRamp){an_dot(gradient, row.first), an_dot(gradient, row.step)};
}
static inline float an_at(AnRamp quantity, int32_t sample) {
    return quantity.first + (float)sample * quantity.step;
}

/* Narrows a span of samples to where first + i step is positive. */
static inline void an_keep_positive(float first, float step, float *from, float *to) {
    if (step > 1e-20f)
        *from = an_max(*from, -first / step);
    else if (step < -1e-20f)
        *to = an_min(*to, -first / step);
    else if (first < 0.0f)
        *to = -1.0f;
}

/* The whole samples of a span that starts at zero or later; false if it has none. */
static inline bool an_samples_between(float from, float to, int32_t *start, int32_t *end) {
    if (!(from <= to + AN_OVERLAP)) return false;
    *start = (int32_t)(from + 1.0f - AN_OVERLAP);
    *end = (int32_t)(to + 1.0f + AN_OVERLAP);
    return *start < *end;
}

/* The z-buffer's test. It has no branches, so that it is vectorised. */
static inline void an_keep_nearest(AnRamp inverse_depth, int32_t owner, int32_t start, int32_t end,
                                   float *restrict nearest, int32_t *restrict owners) {
    for (int32_t i = start; i < end; i++) {
        float here = an_at(inverse_depth, i);
        int32_t wins = -(here > nearest[i]);
        owners[i] = (owner & wins) | (owners[i] & ~wins);
        nearest[i] = an_max(here, nearest[i]);
    }
}

/* Blends two texels, two channels in each multiplication; `share` is in 256ths. */
static inline uint32_t an_mix(uint32_t a, uint32_t b, uint32_t share) {
    uint32_t red_blue = (a & 0xff00ff) * (256 - share) + (b & 0xff00ff) * share + 0x800080;
    uint32_t green = (a & 0xff00) * (256 - share) + (b & 0xff00) * share + 0x8000;
    return (red_blue >> 8 & 0xff00ff) | (green >> 8 & 0xff00);
}

/* The four texels round each sample of a row, and its place among them in 256ths. Fetching them is
   kept apart from blending them, so that the cache's misses overlap and the blend is vectorised. */
typedef struct {
    uint32_t upper[AN_MAX_SAMPLES][2], lower[AN_MAX_SAMPLES][2];
    uint32_t right[AN_MAX_SAMPLES], down[AN_MAX_SAMPLES];
} AnTexelQuads;

static inline void an_quads_blacken(AnTexelQuads *quads, int32_t start, int32_t end) {
    for (int32_t i = start; i < end; i++) {
        quads->upper[i][0] = quads->upper[i][1] = quads->lower[i][0] = quads->lower[i][1] = 0;
        quads->right[i] = quads->down[i] = 0;
    }
}

static inline void an_quads_blend(const AnTexelQuads *restrict quads, int32_t count,
                                  uint32_t *restrict colours) {
    for (int32_t i = 0; i < count; i++)
        colours[i] =
            an_mix(an_mix(quads->upper[i][0], quads->upper[i][1], quads->right[i]),
                   an_mix(quads->lower[i][0], quads->lower[i][1], quads->right[i]), quads->down[i]);
}

#endif
