#include "native/mapping/depth/depth.h"

#include "native/matching/patch.h"

#define PLAY 0.15f
#define TEXTURE 4.0f /* times the noise */
#define CONFIRMING_LIKENESS 0.7f
#define FEWEST_TEXTURED 45 /* a share of fewer says too little */
/* A patch is no plane, so even a well measured nearness is off by this share. */
#define ROUGHNESS 0.02f
#define UNMEASURED 0.4f /* the same for one that was not */
/* The next two are for a baseline of a metre. */
#define LONGEST_STEP 0.03f
#define UNMEASURED_NEARNESS 0.04f

void an_depth_assume(AnSpot *spot, float distance_m) {
    for (int32_t band = 0; band < AN_BANDS; band++)
        for (int32_t patch = 0; patch < AN_PATCHES; patch++) {
            spot->nearness[band][patch] = an_nearness_steps(1.0f / distance_m);
            spot->nearness_spread[band][patch] = an_nearness_steps(UNMEASURED / distance_m);
        }
}

int32_t an_depth_vote(AnDepthVotes *votes, const AnSpot *spot, const AnSpot *other,
                      const AnPanorama *panorama) {
    AnOutlook outlook = an_outlook_from(spot, other, panorama);
    for (int32_t band = 0; band < AN_BANDS; band++)
        for (int32_t patch = 0; patch < AN_PATCHES; patch++) {
            AnWarp warp;
            AnPatchMatch match;
            an_outlook_aim(&outlook, band, patch);
            if (!an_outlook_warp(&outlook, an_spot_surface(spot, band, patch), &warp) ||
                !an_patch_match(spot, &warp, &outlook.grid, AN_BRIGHTEST, AN_EVERY_CELL, &match))
                continue;
            AnPull pull = an_patch_pull(&match, an_round_form(PLAY * PLAY));
            AnDepthVote *vote = &votes->patches[band][patch];
            vote->information +=
                an_cells_dot(an_form_apply(pull.information, warp.by_nearness), warp.by_nearness);
            vote->pull += an_cells_dot(pull.pull, warp.by_nearness);
            vote->likeness += an_patch_likeness(&match, match.residual);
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
            float nearness = (float)spot->nearness[band][patch] * AN_NEARNESS_STEP;
            float information = an_max(vote->information, 0.0f);
            float step = an_flush(vote->pull) / (information + 1.0f / an_square(longest));
            spot->nearness[band][patch] =
                an_nearness_steps(nearness + an_clamp(step, -longest, longest));

            /* The best of many depths matches somewhat by chance. */
            float likeness = vote->likeness / (vote->area + 0.01f);
            float belief = an_coarsen(an_clamp(likeness / CONFIRMING_LIKENESS, 0.0f, 1.0f));
            float unmeasured = UNMEASURED * nearness + UNMEASURED_NEARNESS / baseline;
            float variance = 1.0f / (belief * belief * information + 1.0f / an_square(unmeasured));
            spot->nearness_spread[band][patch] =
                an_nearness_steps(an_sqrt(variance + an_square(ROUGHNESS * nearness)));
            textured += vote->has_texture;
            confirmed += vote->has_texture && likeness > CONFIRMING_LIKENESS;
        }
    spot->agreement = (float)confirmed / (float)an_max_int(textured, FEWEST_TEXTURED);
}
