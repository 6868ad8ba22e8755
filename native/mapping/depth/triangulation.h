/* The stages of learning that need several spots, cut into steps. Each step returns its work, in
   thousands of instructions. */
#ifndef AN_DEPTH_TRIANGULATION_H
#define AN_DEPTH_TRIANGULATION_H

#include "native/mapping/depth/depth.h"
#include "native/mapping/depth/bundle.h"
#include "native/mapping/depth/plane_sweep.h"

typedef struct {
    AnPanorama panorama;
    AnPlaneSweep sweep;
    AnDepthVotes votes;
    AnNormalEquations equations;
} AnTriangulation;

enum {
    AN_TIE_STEPS = 2 * AN_BANDS,
    AN_FIND_TIES_STEPS = AN_NEIGHBOURS * (1 + AN_SWEEP_STEPS + AN_SMOOTH_STEPS + AN_TIE_STEPS),
    AN_RENEW_TIES_STEPS = AN_NEIGHBOURS * (1 + AN_TIE_STEPS),
    AN_FIND_DEPTHS_STEPS = AN_NEIGHBOURS * (1 + AN_SWEEP_STEPS) + AN_SMOOTH_STEPS + 1,
    AN_SHARPEN_DEPTHS_STEPS = 2 * AN_NEIGHBOURS
};

/* Ties a spot to each neighbour by a sweep of its own, which does not need the poses to be right.
 */
int32_t an_find_ties(AnTriangulation *own, const AnBundle *bundle, int32_t spot, int32_t step);
/* The same from the spot's depths, once it has them. */
int32_t an_renew_ties(AnTriangulation *own, const AnBundle *bundle, int32_t spot, int32_t step);
int32_t an_find_depths(AnTriangulation *own, const AnBundle *bundle, int32_t spot, int32_t step);
int32_t an_sharpen_depths(AnTriangulation *own, const AnBundle *bundle, int32_t spot, int32_t step);

static inline int32_t an_adjust_steps(int32_t spots, int32_t iterations) {
    return iterations * (spots * AN_BANDS + 1);
}

/* Moves the spots. The tolerance narrows over the iterations. */
int32_t an_adjust(const AnBundle *bundle, int32_t iterations, int32_t step);

#endif
