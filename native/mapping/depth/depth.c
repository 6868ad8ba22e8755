#include "native/mapping/depth/depth.h"

#include "native/matching/patch.h"

/* The deviation of a patch's place in another panorama from causes that are not modelled. */
#define SHIFT_NOISE_CELLS 0.15f
/* A patch counts as textured if its variance is this many times that of noise. */
#define TEXTURE 4.0f
/* Other spots confirm a patch if it matches with these mean log odds, in nats. */
#define CONFIRMING_LOG_ODDS 0.7f
/* A spot's agreement is counted against at least this many patches, so that a bare spot cannot
   score high. */
#define FEWEST_TEXTURED 45
/* A patch is no plane, so even a well measured inverse depth is off by this share. */
#define ROUGHNESS 0.02f
/* The deviation of an inverse depth that was not measured, as a share of it. */
#define UNMEASURED 0.4f
/* In 1/m, for a baseline of a metre: the largest refinement (under a column of parallax), and the
   least deviation of an unmeasured inverse depth. */
#define LONGEST_STEP 0.03f
#define UNMEASURED_INVERSE_DEPTH 0.04f

void an_depth_assume(AnSpot *spot, float distance_m) {
    for (int32_t band = 0; band < AN_BANDS; band++)
        for (int32_t patch = 0; patch < AN_PATCHES; patch++) {
            spot->inverse_depth[band][patch] = an_inverse_depth_steps(1.0f / distance_m);
            spot->inverse_depth_spread[band][patch] =
                an_inverse_depth_steps(UNMEASURED / distance_m);
        }
}

int32_t an_depth_vote(AnDepthVotes *votes, const AnSpot *spot, const AnSpot *other,
                      const AnPanorama *panorama) {
    AnReprojection reprojection = an_reprojection_from(spot, other, panorama);
    for (int32_t band = 0; band < AN_BANDS; band++)
        for (int32_t patch = 0; patch < AN_PATCHES; patch++) {
            AnWarp warp;
            AnPatchMatch match;
            an_reprojection_select(&reprojection, band, patch);
            if (!an_reprojection_warp(&reprojection, an_spot_surface(spot, band, patch), &warp) ||
                !an_patch_match(spot, &warp, &reprojection.grid, AN_BRIGHTEST, AN_EVERY_CELL,
                                &match))
                continue;
            AnShiftInformation evidence = an_patch_information(
                &match, an_symmetric2_isotropic(SHIFT_NOISE_CELLS * SHIFT_NOISE_CELLS));
            AnDepthVote *vote = &votes->patches[band][patch];
            vote->information +=
                an_cells_dot(an_symmetric2_apply(evidence.information, warp.by_inverse_depth),
                             warp.by_inverse_depth);
            vote->gradient += an_cells_dot(evidence.vector, warp.by_inverse_depth);
            vote->log_odds += an_patch_log_odds(&match, match.residual);
            vote->area += match.area;
            vote->has_texture = vote->has_texture || match.contrast > TEXTURE * match.noise;
        }
    return 550;
}

void an_depth_decide(const AnDepthVotes *votes, AnSpot *spot, float baseline) {
    int32_t textured = 0, confirmed = 0;
    float longest = LONGEST_STEP / baseline;
    for (int32_t band = 0; band < AN_BANDS; band++)
        for (int32_t patch = 0; patch < AN_PATCHES; patch++) {
            const AnDepthVote *vote = &votes->patches[band][patch];
            float inverse_depth = (float)spot->inverse_depth[band][patch] * AN_INVERSE_DEPTH_STEP;
            float information = an_max(vote->information, 0.0f);
            float step = an_flush(vote->gradient) / (information + 1.0f / an_square(longest));
            spot->inverse_depth[band][patch] =
                an_inverse_depth_steps(inverse_depth + an_clamp(step, -longest, longest));

            /* The best of many depths matches somewhat by chance. */
            float log_odds = vote->log_odds / (vote->area + 0.01f);
            float belief = an_coarsen(an_clamp(log_odds / CONFIRMING_LOG_ODDS, 0.0f, 1.0f));
            float unmeasured = UNMEASURED * inverse_depth + UNMEASURED_INVERSE_DEPTH / baseline;
            float variance = 1.0f / (belief * belief * information + 1.0f / an_square(unmeasured));
            spot->inverse_depth_spread[band][patch] =
                an_inverse_depth_steps(an_sqrt(variance + an_square(ROUGHNESS * inverse_depth)));
            textured += vote->has_texture;
            confirmed += vote->has_texture && log_odds > CONFIRMING_LOG_ODDS;
        }
    spot->agreement = (float)confirmed / (float)an_max_int(textured, FEWEST_TEXTURED);
}
