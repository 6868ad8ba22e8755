#include "native/mapping/depth/triangulation.h"

#include "native/base/bytes.h"

#define TIES_PER_STEP (AN_BANDS * AN_PATCHES / AN_TIE_STEPS)
/* In thousands of instructions: loading a panorama, a step of tie points, and a band's equations.
 */
#define LOAD_WORK 100
#define TIE_WORK (8 * TIES_PER_STEP)
#define BAND_WORK 400
/* The robust kernel's width in the last iteration, in cells. Each earlier one is NARROWING times as
   wide, so that far-off spots are pulled in first. */
#define LAST_TOLERANCE 0.15f
#define NARROWING 1.5f

/* Null for one that the spot does not have. */
static const AnSpot *neighbour_of(const AnBundle *bundle, int32_t spot, int32_t neighbour) {
    const AnBundleSpot *bundle_spot = &bundle->bundle_spots[spot];
    return neighbour < bundle_spot->neighbour_count
               ? &bundle->spots[bundle_spot->neighbours[neighbour]]
               : 0;
}

static int32_t load(AnTriangulation *own, const AnSpot *other) {
    an_panorama_init(&own->panorama, other);
    return LOAD_WORK;
}

int32_t an_find_ties(AnTriangulation *own, const AnBundle *bundle, int32_t spot, int32_t step) {
    int32_t each = AN_FIND_TIES_STEPS / AN_NEIGHBOURS, neighbour = step / each;
    const AnSpot *self = &bundle->spots[spot], *other = neighbour_of(bundle, spot, neighbour);
    if (!other) return 0;
    step %= each;
    if (step == 0) {
        float apart = an_hypot(other->pose.x - self->pose.x, other->pose.y - self->pose.y);
        an_sweep_start(&own->sweep, an_max(apart, 0.1f));
        return LOAD_WORK + load(own, other);
    }
    if (--step < AN_SWEEP_STEPS)
        return an_sweep_step(&own->sweep, self, other, &own->panorama, step);
    if ((step -= AN_SWEEP_STEPS) < AN_SMOOTH_STEPS) return an_sweep_smooth(&own->sweep, 1, step);
    step -= AN_SMOOTH_STEPS;
    for (int32_t i = step * TIES_PER_STEP; i < (step + 1) * TIES_PER_STEP; i++) {
        int32_t band = i / AN_PATCHES, patch = i % AN_PATCHES;
        AnSurface initial = {an_sweep_inverse_depth(&own->sweep, band, patch), 0.0f, 0.0f};
        an_bundle_tie(bundle, spot, neighbour, band, patch, initial);
    }
    return TIE_WORK;
}

int32_t an_renew_ties(AnTriangulation *own, const AnBundle *bundle, int32_t spot, int32_t step) {
    int32_t each = AN_RENEW_TIES_STEPS / AN_NEIGHBOURS, neighbour = step / each;
    const AnSpot *other = neighbour_of(bundle, spot, neighbour);
    if (!other) return 0;
    if ((step %= each) == 0) return load(own, other);
    for (int32_t i = (step - 1) * TIES_PER_STEP; i < step * TIES_PER_STEP; i++) {
        int32_t band = i / AN_PATCHES, patch = i % AN_PATCHES;
        an_bundle_tie(bundle, spot, neighbour, band, patch,
                      an_spot_surface(&bundle->spots[spot], band, patch));
    }
    return TIE_WORK;
}

int32_t an_find_depths(AnTriangulation *own, const AnBundle *bundle, int32_t spot, int32_t step) {
    const AnBundleSpot *bundle_spot = &bundle->bundle_spots[spot];
    AnSpot *self = &bundle->spots[spot];
    if (!bundle_spot->neighbour_count) return 0;
    if (step == 0) an_sweep_start(&own->sweep, bundle_spot->baseline);
    int32_t sweeping = AN_NEIGHBOURS * (1 + AN_SWEEP_STEPS);
    if (step < sweeping) {
        const AnSpot *other = neighbour_of(bundle, spot, step / (1 + AN_SWEEP_STEPS));
        if (!other) return 0;
        if ((step %= 1 + AN_SWEEP_STEPS) == 0) return LOAD_WORK + load(own, other);
        return an_sweep_step(&own->sweep, self, other, &own->panorama, step - 1);
    }
    if ((step -= sweeping) < AN_SMOOTH_STEPS)
        return an_sweep_smooth(&own->sweep, bundle_spot->neighbour_count, step);
    for (int32_t band = 0; band < AN_BANDS; band++)
        for (int32_t patch = 0; patch < AN_PATCHES; patch++)
            self->inverse_depth[band][patch] =
                an_inverse_depth_steps(an_sweep_inverse_depth(&own->sweep, band, patch));
    return LOAD_WORK;
}

int32_t an_sharpen_depths(AnTriangulation *own, const AnBundle *bundle, int32_t spot,
                          int32_t step) {
    const AnBundleSpot *bundle_spot = &bundle->bundle_spots[spot];
    const AnSpot *other = neighbour_of(bundle, spot, step %= AN_NEIGHBOURS);
    if (!other) return 0;
    if (step == 0) an_clear(&own->votes, sizeof own->votes);
    int32_t work = load(own, other);
    work += an_depth_vote(&own->votes, &bundle->spots[spot], other, &own->panorama);
    if (step == bundle_spot->neighbour_count - 1)
        an_depth_decide(&own->votes, &bundle->spots[spot], bundle_spot->baseline);
    return work;
}

int32_t an_adjust(const AnBundle *bundle, int32_t iterations, int32_t step) {
    int32_t each = an_adjust_steps(bundle->count, 1);
    float tolerance = LAST_TOLERANCE;
    for (int32_t i = step / each + 1; i < iterations; i++) tolerance *= NARROWING;
    if ((step %= each) == 0) an_bundle_begin(bundle);
    if (step == each - 1)
        an_bundle_solve(bundle);
    else
        an_bundle_add(bundle, step / AN_BANDS, step % AN_BANDS, tolerance);
    return BAND_WORK;
}
