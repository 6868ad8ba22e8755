#include "native/ranging/refine.h"

#define TRACK_PEAKS 5
#define SEARCH_PEAKS 8
#define PEAK_SHARE 0.005f
#define LEAST_SUPPORT 2e-3f
/* What it costs, in log posterior, to leave the track for a peak outside its bounds. */
#define LEAP_COST 8.0f
#define GATE 16.0f
#define SLACK_CELLS 2.0f
#define NO_RIVAL 100.0f

static bool is_near(AnPose pose, AnPose other, float distance, float angle) {
    float offset[3];
    an_pose_difference(pose, other, offset);
    return an_hypot(offset[0], offset[1]) < distance && an_abs(offset[2]) < angle;
}

AnScanMatch an_refine_track(const AnRangeMap *map, const AnEchoes *echoes,
                            const AnGridBelief *belief, AnGaussianPose *track) {
    float cell = map->cell, slack = SLACK_CELLS * cell;
    AnGaussianPose prior = *track, followed = *track;
    AnScanMatch best = an_scan_match(&map->walls, echoes, track, track->pose, cell, slack);
    AnPose peaks[TRACK_PEAKS], reached = best.pose;
    int32_t count = an_belief_peaks(belief, PEAK_SHARE, peaks, TRACK_PEAKS);
    an_gaussian_correct(&followed, best.pose, &best.information);
    if (an_belief_support(belief, &followed) < LEAST_SUPPORT) best.cost = 1e30f;
    AnMatrix3 information = an_gaussian_information(track);
    AnSpread coarse = {an_square(2.0f * cell), an_square(2.0f * belief->turn)};
    for (int32_t i = 0; i < count; i++) {
        if (best.cost < 1e30f && is_near(peaks[i], reached, 1.5f * cell, belief->turn)) continue;
        bool is_leap = an_pose_surprise(peaks[i], track->pose, &information) > GATE;
        AnGaussianPose own = is_leap ? an_gaussian_around(peaks[i], coarse) : *track;
        AnScanMatch match = an_scan_match(&map->walls, echoes, &own, peaks[i], cell, slack);
        if (is_leap) match.cost += LEAP_COST;
        if (match.cost < best.cost) best = match, prior = own;
    }
    *track = prior;
    an_gaussian_correct(track, best.pose, &best.information);
    return best;
}

AnScanMatch an_refine_search(AnGrid *grid, AnGridBelief *belief, const AnEchoes *echoes,
                             AnPose guess, AnSpread spread, float *lead) {
    float cell = grid->map->cell;
    AnGaussianPose prior = an_gaussian_around(guess, spread);
    AnPose starts[SEARCH_PEAKS + 1];
    AnScanMatch matches[SEARCH_PEAKS + 1];
    an_grid_search_near(grid, guess, spread, belief);
    starts[0] = guess;
    int32_t count = 1 + an_belief_peaks(belief, PEAK_SHARE, starts + 1, SEARCH_PEAKS);
    int32_t best = 0;
    for (int32_t i = 0; i < count; i++) {
        matches[i] =
            an_scan_match(&grid->map->walls, echoes, &prior, starts[i], cell, SLACK_CELLS * cell);
        if (matches[i].cost < matches[best].cost) best = i;
    }
    *lead = NO_RIVAL;
    for (int32_t i = 0; i < count; i++)
        if (!is_near(matches[i].pose, matches[best].pose, 3.0f * cell, 2.0f * belief->turn))
            *lead = an_min(*lead, matches[i].cost - matches[best].cost);
    return matches[best];
}
