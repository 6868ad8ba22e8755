#include "native/localize/adaptation.h"

#include "native/matching/edges.h"
#include "native/matching/in_view.h"
#include "native/matching/patch.h"

/* From further off, a wrong depth would look like a change, and be written into the map. */
#define FARTHEST_M 0.3f
#define LEAST_FIT 0.2f
#define STEPS 3
#define CLEAR_CHANGE 8.0f /* times the noise */
#define CHANGED_LIKENESS 0.3f

static void replace(AnSpot *spot, const AnSight *sight, const AnWarp *warp, float light) {
    uint8_t levels[AN_BAND_ROWS][AN_PATCH_COLUMNS];
    an_warp_levels(warp, &sight->grid, light, levels);
    for (int row = 0; row < AN_BAND_ROWS; row++) {
        uint8_t *own =
            &spot->brightness[warp->band * AN_BAND_ROWS + row][warp->patch * AN_PATCH_COLUMNS];
        for (int column = 0; column < AN_PATCH_COLUMNS; column++)
            if (levels[row][column] != AN_UNSEEN) own[column] = levels[row][column];
    }
    for (int32_t half = 0; half < 2; half++) {
        const uint8_t *tint = an_warp_tint(warp, sight, half);
        uint8_t *own = spot->tint[warp->band][2 * warp->patch + half];
        if (tint) own[0] = tint[0], own[1] = tint[1];
    }
    /* The new thing need not be as far as the old. */
    uint16_t *spread = &spot->nearness_spread[warp->band][warp->patch];
    *spread = (uint16_t)an_max_int(*spread, spot->nearness[warp->band][warp->patch] / 3);
    an_edges_renew(spot, warp->patch * AN_PATCH_COLUMNS, AN_PATCH_COLUMNS);
}

bool an_adapt(AnSpot *spot, const AnObservation *observation, const AnPrior *camera,
              int32_t change) {
    const float *at = camera->mean.at;
    if (an_hypot(at[AN_X] - spot->pose.x, at[AN_Y] - spot->pose.y) > FARTHEST_M) return false;
    AnSight sight;
    an_sight_init(&sight, observation);
    AnAlignment alignment = an_alignment_start(camera->mean, 0.0f);
    an_align_around(spot, &sight, camera, 3, STEPS, &alignment);
    if (an_alignment_fit(&alignment) < LEAST_FIT || alignment.stride > AN_SETTLED_CELLS)
        return false;

    bool replaced = false;
    AnPatchWalk walk;
    AnWarp warp;
    an_patches_in_view(&walk, spot, &alignment.vantage, &sight.grid, 0.0f);
    while (an_next_patch(&walk, &warp)) {
        AnPatchMatch match;
        if (!an_patch_match(spot, &warp, &sight.grid, AN_BRIGHTEST, AN_EVERY_CELL, &match) ||
            match.area < 0.7f)
            continue;
        bool differs = match.residual > CLEAR_CHANGE * match.noise &&
                       an_patch_likeness(&match, match.residual) < CHANGED_LIKENESS;
        uint8_t *count = &spot->change[warp.band][warp.patch];
        *count = (uint8_t)(differs ? an_min_int(*count + change, AN_FULL_CHANGE) : 0);
        if (*count < AN_FULL_CHANGE) continue;
        replace(spot, &sight, &warp, alignment.light);
        *count = 0;
        replaced = true;
    }
    return replaced;
}
