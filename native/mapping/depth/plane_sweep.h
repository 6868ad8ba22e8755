/* Plane-sweep stereo with semi-global smoothing: tries many depths for each patch, and scores how
   well other spots' panoramas show it where that depth would put it. */
#ifndef AN_DEPTH_PLANE_SWEEP_H
#define AN_DEPTH_PLANE_SWEEP_H

#include "native/matching/warp.h"

/* The inverse depths that are tried: down to about half the baseline's distance. */
#define AN_DEPTHS 36
/* Smoothing runs in four directions, one to a step; scoring takes four patches to a step. */
#define AN_SMOOTH_STEPS 4
#define AN_SWEEP_STEPS (AN_BANDS * AN_PATCHES / 4)

typedef struct {
    float baseline; /* the depths are spaced for spots this far apart */
    float scores[AN_BANDS][AN_PATCHES][AN_DEPTHS]; /* summed over the other spots */
    float totals[AN_BANDS][AN_PATCHES]
                [AN_DEPTHS]; /* the same, with what neighbouring patches say */
} AnPlaneSweep;

void an_sweep_start(AnPlaneSweep *sweep, float baseline);
/* Scores a few patches against another spot's panorama. Returns the work, in thousands of
   instructions. */
int32_t an_sweep_step(AnPlaneSweep *sweep, const AnSpot *spot, const AnSpot *other,
                      const AnPanorama *panorama, int32_t step);
/* Prefers depths that change little from patch to patch. `spots` is how many were swept. */
int32_t an_sweep_smooth(AnPlaneSweep *sweep, int32_t spots, int32_t step);
/* May be below zero, where the spots' headings are off. */
float an_sweep_inverse_depth(const AnPlaneSweep *sweep, int32_t band, int32_t patch);

#endif
