#include "native/localize/search.h"

#include "native/base/bytes.h"
#include "native/matching/edges.h"
#include "native/matching/peaks.h"

/* How many pairs of spot and zoom a frame has time to correlate, and the peaks kept of each. */
#define PAIRS_PER_FRAME 6
#define PEAKS_PER_PAIR 2
/* A candidate's deviations, in metres and radians. A correlation tells nothing of a step aside, so
   they are about half the spots' spacing and the parallax of that. */
#define CANDIDATE_SPREAD_M 0.6f
#define CANDIDATE_SPREAD_TURN 0.4f
/* A panorama matches no further from its spot than this. */
#define FARTHEST_CANDIDATE_M 2.0f
/* In 1/m: nothing counts as further than 100 m, so that dividing by it is safe. */
#define LEAST_INVERSE_DEPTH 0.01f
/* Candidates within this many radians (a column and a half) are the same peak. */
#define SAME_DIRECTION 0.06f

/* How much larger the frame may show things than the spot does, the likeliest first. */
static const float ZOOMS[] = {1.0f, 1.25f, 0.82f, 1.1f, 1.55f, 0.67f};

static AnPoseCandidate candidate_of(const AnMap *map, int32_t spot_index,
                                    const AnObservation *observation, AnPeak peak, float zoom) {
    const AnSpot *spot = &map->spots[spot_index];
    AnPose from = {spot->pose.x, spot->pose.y, an_wrap(spot->pose.heading + peak.direction)};
    float inverse_depth = an_max(an_spot_inverse_depth(spot, from.heading), LEAST_INVERSE_DEPTH);
    AnPose ahead = {
        an_clamp((1.0f - 1.0f / zoom) / inverse_depth, -FARTHEST_CANDIDATE_M, FARTHEST_CANDIDATE_M),
        0.0f, 0.0f};
    AnPose neck = {observation->x, observation->y, observation->pan}, camera = {0.0f, 0.0f, 0.0f};
    AnPoseCandidate candidate = {.spot = spot_index, .correlation = peak.height};
    candidate.hypothesis.body.pose =
        an_pose_compose(an_pose_compose(from, ahead), an_pose_between(neck, camera));
    candidate.hypothesis.body.covariance =
        an_matrix3_diagonal(an_square(CANDIDATE_SPREAD_M), an_square(CANDIDATE_SPREAD_M),
                            an_square(CANDIDATE_SPREAD_TURN));
    return candidate;
}

/* Keeps the best, and of those that differ only in zoom, one. Returns the new count. */
static int32_t keep(AnPoseCandidate candidates[AN_MOST_POSE_CANDIDATES], int32_t count,
                    const AnPoseCandidate *candidate) {
    int32_t place = count < AN_MOST_POSE_CANDIDATES ? count : count - 1;
    for (int32_t i = 0; i < count; i++) {
        float apart = an_wrap(candidates[i].hypothesis.body.pose.heading -
                              candidate->hypothesis.body.pose.heading);
        if (candidates[i].spot == candidate->spot && an_abs(apart) < SAME_DIRECTION) place = i;
    }
    if (place == count)
        count++;
    else if (candidates[place].correlation >= candidate->correlation)
        return count;
    for (; place > 0 && candidates[place - 1].correlation < candidate->correlation; place--)
        candidates[place] = candidates[place - 1];
    candidates[place] = *candidate;
    return count;
}

static int32_t find_edges(const AnFrameGrid *frame_grid, float zoom, AnEdges *edges) {
    uint8_t brightness[AN_VIEW_ROWS][AN_VIEW_COLUMNS];
    int32_t first_row = an_frame_grid_rescale(frame_grid, zoom, brightness);
    an_edges_find(edges, brightness[0]);
    return first_row;
}

int32_t an_search(const AnMap *map, const AnFrameGrid *frame_grid, int32_t *turn,
                  AnPoseCandidate candidates[AN_MOST_POSE_CANDIDATES]) {
    int32_t spots = map->room->spot_count, pairs = spots * AN_COUNT(ZOOMS), count = 0,
            first_row = 0;
    AnEdges edges;
    for (int32_t i = 0; i < an_min_int(PAIRS_PER_FRAME, pairs); i++, *turn = (*turn + 1) % pairs) {
        int32_t spot = *turn % spots;
        float zoom = ZOOMS[*turn / spots], scores[AN_COLUMNS];
        if (i == 0 || spot == 0) first_row = find_edges(frame_grid, zoom, &edges);
        if (map->spots[spot].agreement < AN_LEAST_AGREEMENT) continue;
        an_edges_correlate(&edges, first_row, &map->spots[spot], scores);
        AnPeak peaks[PEAKS_PER_PAIR];
        int32_t found = an_peaks_find(scores, AN_COLUMNS, peaks, PEAKS_PER_PAIR);
        for (int32_t k = 0; k < found; k++) {
            AnPoseCandidate candidate =
                candidate_of(map, spot, frame_grid->observation, peaks[k], zoom);
            count = keep(candidates, count, &candidate);
        }
    }
    return count;
}

float an_search_yaw(const AnSpot *spot, const AnFrameGrid *frame_grid, const AnPrior *prior) {
    AnEdges edges;
    float scores[AN_COLUMNS];
    an_edges_find(&edges, frame_grid->observation->brightness[0]);
    an_edges_correlate(&edges, frame_grid->observation->first_row, spot, scores);
    AnPeak peak;
    if (!an_peaks_find(scores, AN_COLUMNS, &peak, 1)) return prior->mean.at[AN_YAW];
    float direction = spot->pose.heading + peak.direction;
    return an_yaw_toward(spot, direction, an_spot_inverse_depth(spot, direction),
                         an_camera_floor_pose(&prior->mean));
}
