#include "native/ranging/refine.h"

/* The most peaks of the belief to match from. Each costs a match, and later ones rarely win. */
#define TRACK_PEAKS 5
/* A peak under this share of the best cell's probability is not worth a match. */
#define PEAK_SHARE 0.005f
/* The tracked pose is given up when the belief has less probability than this near it. */
#define LEAST_SUPPORT 2e-3f
/* What it costs, in log posterior, to leave the tracked pose for a peak outside the gate. It keeps
   the estimate from hopping between places that fit about equally well. */
#define JUMP_COST 8.0f
/* The gate, as a squared Mahalanobis distance: 99.9 % for three degrees of freedom. */
#define GATE 16.0f
/* The robust kernel's first scale, in cells. A peak may be a cell off, and its heading too. */
#define KERNEL_CELLS 2.0f
/* Matches that end within this many cells, and heading steps, have found the same pose. */
#define SAME_CELLS 3.0f
#define SAME_TURNS 2.0f

static bool is_near(AnPose pose, AnPose other, float distance, float angle) {
    float offset[3];
    an_pose_difference(pose, other, offset);
    return an_hypot(offset[0], offset[1]) < distance && an_abs(offset[2]) < angle;
}

AnScanMatch an_refine_track(const AnRangeMap *map, const AnScanPoints *scan,
                            const AnGridBelief *belief, AnGaussianPose *track) {
    float cell = map->cell, kernel_scale = KERNEL_CELLS * cell;
    AnGaussianPose prior = *track, followed = *track;
    AnScanMatch best = an_scan_match(&map->walls, scan, track, track->pose, cell, kernel_scale);
    AnPose peaks[TRACK_PEAKS], reached = best.pose;
    int32_t count = an_belief_peaks(belief, PEAK_SHARE, peaks, TRACK_PEAKS);
    an_gaussian_correct(&followed, best.pose, &best.information);
    if (an_belief_support(belief, &followed) < LEAST_SUPPORT) best.cost = 1e30f;
    AnMatrix3 information = an_gaussian_information(track);
    AnPoseVariance coarse = {an_square(2.0f * cell), an_square(2.0f * belief->heading_step)};
    for (int32_t i = 0; i < count; i++) {
        if (best.cost < 1e30f && is_near(peaks[i], reached, 1.5f * cell, belief->heading_step))
            continue;
        bool is_jump = an_pose_mahalanobis_squared(peaks[i], track->pose, &information) > GATE;
        AnGaussianPose own = is_jump ? an_gaussian_around(peaks[i], coarse) : *track;
        AnScanMatch match = an_scan_match(&map->walls, scan, &own, peaks[i], cell, kernel_scale);
        if (is_jump) match.cost += JUMP_COST;
        if (match.cost < best.cost) best = match, prior = own;
    }
    *track = prior;
    an_gaussian_correct(track, best.pose, &best.information);
    return best;
}

int32_t an_refine_search(AnGrid *grid, AnGridBelief *belief, const AnScanPoints *scan, AnPose guess,
                         AnPoseVariance variance, AnScanMatch matches[AN_SEARCH_MATCHES]) {
    float cell = grid->map->cell;
    AnGaussianPose prior = an_gaussian_around(guess, variance);
    AnPose starts[AN_SEARCH_MATCHES];
    an_grid_search_near(grid, guess, variance, belief);
    starts[0] = guess;
    int32_t count = 1 + an_belief_peaks(belief, PEAK_SHARE, starts + 1, AN_SEARCH_MATCHES - 1);
    int32_t distinct = 0;
    for (int32_t i = 0; i < count; i++) {
        AnScanMatch match =
            an_scan_match(&grid->map->walls, scan, &prior, starts[i], cell, KERNEL_CELLS * cell);
        int32_t k = 0;
        while (k < distinct && !is_near(match.pose, matches[k].pose, SAME_CELLS * cell,
                                        SAME_TURNS * belief->heading_step))
            k++;
        if (k == distinct)
            matches[distinct++] = match;
        else if (match.cost < matches[k].cost)
            matches[k] = match;
    }
    return distinct;
}
