#include "native/mapping/depth/plane_sweep.h"

#include "native/base/bytes.h"
#include "native/matching/patch.h"
#include "native/matching/peaks.h"

/* This many of the tried inverse depths are negative, since a heading error can make them seem so.
 */
#define BEYOND_INFINITY 3
#define PATCHES_PER_STEP (AN_BANDS * AN_PATCHES / AN_SWEEP_STEPS)
/* Smoothness penalties, in nats per spot: for each step of depth between neighbouring patches, and
   the most for any jump. */
#define SLANT_COST 0.15f
#define JUMP_COST 1.0f
/* A ring has no start, so smoothing runs over this many patches before its scores count. */
#define RUN_UP 8

/* At first a step moves a patch by under a column; near things are rare, and get wider steps. */
static float inverse_depth_at(const AnPlaneSweep *sweep, float depth) {
    float steps = an_coarsen(depth - BEYOND_INFINITY);
    return steps * (0.028f + 0.00003f * steps * steps) / sweep->baseline;
}

void an_sweep_start(AnPlaneSweep *sweep, float baseline) {
    sweep->baseline = baseline;
    an_clear(sweep->scores, sizeof sweep->scores);
}

static bool has_texture(const AnSpot *spot, int32_t band, int32_t patch) {
    int32_t energy = 0;
    for (int i = 0; i < AN_PATCH_COLUMNS; i++)
        energy += spot->edge_energy[band][patch * AN_PATCH_COLUMNS + i];
    return energy > 2;
}

int32_t an_sweep_step(AnPlaneSweep *sweep, const AnSpot *spot, const AnSpot *other,
                      const AnPanorama *panorama, int32_t step) {
    AnReprojection reprojection = an_reprojection_from(spot, other, panorama);
    int32_t work = 1;
    for (int32_t i = step * PATCHES_PER_STEP; i < (step + 1) * PATCHES_PER_STEP; i++) {
        int32_t band = i / AN_PATCHES, patch = i % AN_PATCHES;
        if (!has_texture(spot, band, patch)) continue;
        an_reprojection_select(&reprojection, band, patch);
        for (int32_t depth = 0; depth < AN_DEPTHS; depth++) {
            AnSurface surface = {inverse_depth_at(sweep, (float)depth), 0.0f, 0.0f};
            AnWarp warp;
            AnPatchMatch match;
            if (!an_reprojection_warp(&reprojection, surface, &warp)) continue;
            work += 10;
            /* A patch that is hidden from one spot must not count against its true depth. */
            if (an_patch_match(spot, &warp, &reprojection.grid, AN_BRIGHTEST, AN_EVERY_CELL,
                               &match))
                sweep->scores[band][patch][depth] +=
                    an_max(an_patch_log_odds(&match, match.residual), 0.0f);
        }
    }
    return work / 5; /* `work` counted in 200 instructions */
}

/* Dynamic programming: `path` has the best score of a path that ends at each depth, and moves on
   past a patch with these scores. */
static void pass_patch(float path[AN_DEPTHS], const float scores[AN_DEPTHS], float spots) {
    float best = 0.0f, slant = SLANT_COST * spots, jump = -JUMP_COST * spots;
    for (int i = 0; i < AN_DEPTHS; i++) {
        path[i] += scores[i];
        if (i == 0 || path[i] > best) best = path[i];
    }
    float carried = jump;
    for (int i = 0; i < AN_DEPTHS; i++)
        carried = path[i] = an_max(an_max(path[i] - best, jump), carried - slant);
    for (int i = AN_DEPTHS - 2; i >= 0; i--) carried = path[i] = an_max(path[i], carried - slant);
}

static void add(float totals[AN_DEPTHS], const float path[AN_DEPTHS]) {
    for (int i = 0; i < AN_DEPTHS; i++) totals[i] += path[i];
}

static void smooth_around(AnPlaneSweep *sweep, int32_t band, int32_t way, float spots) {
    float path[AN_DEPTHS] = {0.0f};
    for (int32_t i = -RUN_UP; i < AN_PATCHES; i++) {
        int32_t patch = an_modulo(way * i, AN_PATCHES);
        if (i >= 0) add(sweep->totals[band][patch], path);
        pass_patch(path, sweep->scores[band][patch], spots);
    }
}

static void smooth_upright(AnPlaneSweep *sweep, int32_t patch, int32_t way, float spots) {
    float path[AN_DEPTHS] = {0.0f};
    for (int32_t i = 0; i < AN_BANDS; i++) {
        int32_t band = way > 0 ? i : AN_BANDS - 1 - i;
        if (i > 0) pass_patch(path, sweep->scores[band - way][patch], spots);
        add(sweep->totals[band][patch], path);
    }
}

int32_t an_sweep_smooth(AnPlaneSweep *sweep, int32_t spots, int32_t step) {
    int32_t way = step % 2 ? 1 : -1;
    if (step == 0) an_copy(sweep->totals, sweep->scores, sizeof sweep->totals);
    if (step < 2)
        for (int32_t band = 0; band < AN_BANDS; band++)
            smooth_around(sweep, band, way, (float)spots);
    else
        for (int32_t patch = 0; patch < AN_PATCHES; patch++)
            smooth_upright(sweep, patch, way, (float)spots);
    return 380;
}

float an_sweep_inverse_depth(const AnPlaneSweep *sweep, int32_t band, int32_t patch) {
    const float *totals = sweep->totals[band][patch];
    int32_t best = BEYOND_INFINITY;
    for (int32_t i = 0; i < AN_DEPTHS; i++)
        if (totals[i] > totals[best]) best = i;
    bool inner = best > 0 && best < AN_DEPTHS - 1;
    float offset = inner ? an_peak_offset(totals[best - 1], totals[best], totals[best + 1]) : 0.0f;
    return inverse_depth_at(sweep, (float)best + offset);
}
