#include "native/localize/adaptation.h"

#include "native/matching/edges.h"
#include "native/matching/visibility.h"
#include "native/matching/patch.h"

/* Further from the spot, a wrong depth would look like a change and be written into the map. */
#define FARTHEST_M 0.3f
/* The frame's fit (0 to 1) must be about twice that of chance, or its pose is not trusted. */
#define LEAST_FIT 0.2f
/* Gauss-Newton steps. The camera's pose is already close, so few are needed. */
#define STEPS 3
/* A patch has changed if its residual is this many times what noise explains... */
#define CLEAR_CHANGE 8.0f
/* ...and the log odds of a true match are below this, which is close to even. */
#define CHANGED_LOG_ODDS 0.3f

static void replace(AnSpot *spot, const AnFrameGrid *frame_grid, const AnWarp *warp, float light) {
    uint8_t levels[AN_BAND_ROWS][AN_PATCH_COLUMNS];
    an_warp_levels(warp, &frame_grid->grid, light, levels);
    for (int row = 0; row < AN_BAND_ROWS; row++) {
        uint8_t *own =
            &spot->brightness[warp->band * AN_BAND_ROWS + row][warp->patch * AN_PATCH_COLUMNS];
        for (int column = 0; column < AN_PATCH_COLUMNS; column++)
            if (levels[row][column] != AN_UNSEEN) own[column] = levels[row][column];
    }
    for (int32_t half = 0; half < 2; half++) {
        const uint8_t *tint = an_warp_tint(warp, frame_grid, half);
        uint8_t *own = spot->tint[warp->band][2 * warp->patch + half];
        if (tint) own[0] = tint[0], own[1] = tint[1];
    }
    /* The new thing need not be as far as the old. */
    uint16_t *spread = &spot->inverse_depth_spread[warp->band][warp->patch];
    *spread = (uint16_t)an_max_int(*spread, spot->inverse_depth[warp->band][warp->patch] / 3);
    an_edges_renew(spot, warp->patch * AN_PATCH_COLUMNS, AN_PATCH_COLUMNS);
}

bool an_adapt(AnSpot *spot, const AnObservation *observation, const AnPrior *camera,
              int32_t change) {
    const float *at = camera->mean.at;
    if (an_hypot(at[AN_X] - spot->pose.x, at[AN_Y] - spot->pose.y) > FARTHEST_M) return false;
    AnFrameGrid frame_grid;
    an_frame_grid_init(&frame_grid, observation);
    AnAlignment alignment = an_alignment_start(camera->mean, 0.0f);
    an_align_around(spot, &frame_grid, camera, 3, STEPS, &alignment);
    if (an_alignment_fit(&alignment) < LEAST_FIT || alignment.last_step > AN_SETTLED_CELLS)
        return false;

    bool replaced = false;
    AnVisiblePatches visible;
    AnWarp warp;
    an_visible_patches(&visible, spot, &alignment.camera_pose, &frame_grid.grid, 0.0f);
    while (an_next_patch(&visible, &warp)) {
        AnPatchMatch match;
        if (!an_patch_match(spot, &warp, &frame_grid.grid, AN_BRIGHTEST, AN_EVERY_CELL, &match) ||
            match.area < 0.7f)
            continue;
        bool differs = match.residual > CLEAR_CHANGE * match.noise &&
                       an_patch_log_odds(&match, match.residual) < CHANGED_LOG_ODDS;
        uint8_t *count = &spot->change[warp.band][warp.patch];
        *count = (uint8_t)(differs ? an_min_int(*count + change, AN_FULL_CHANGE) : 0);
        if (*count < AN_FULL_CHANGE) continue;
        replace(spot, &frame_grid, &warp, alignment.light);
        *count = 0;
        replaced = true;
    }
    return replaced;
}
