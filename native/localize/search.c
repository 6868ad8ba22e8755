#include "native/localize/search.h"

#include "native/base/bytes.h"
#include "native/matching/edges.h"
#include "native/matching/peaks.h"

#define PAIRS_PER_FRAME 6
#define PEAKS_PER_PAIR 2
#define LEAD_SPREAD_M 0.6f
#define LEAD_SPREAD_TURN 0.4f
#define FARTHEST_LEAD_M 2.0f
#define LEAST_NEARNESS 0.01f
#define SAME_DIRECTION 0.06f

/* The likeliest first. */
static const float ZOOMS[] = {1.0f, 1.25f, 0.82f, 1.1f, 1.55f, 0.67f};

static AnLead lead_of(const AnMap *map, int32_t spot_index, const AnObservation *observation,
                      AnPeak peak, float zoom) {
    const AnSpot *spot = &map->spots[spot_index];
    AnPose from = {spot->pose.x, spot->pose.y, an_wrap(spot->pose.heading + peak.direction)};
    float nearness = an_max(an_spot_nearness(spot, from.heading), LEAST_NEARNESS);
    AnPose ahead = {an_clamp((1.0f - 1.0f / zoom) / nearness, -FARTHEST_LEAD_M, FARTHEST_LEAD_M),
                    0.0f, 0.0f};
    AnPose neck = {observation->x, observation->y, observation->pan}, camera = {0.0f, 0.0f, 0.0f};
    AnLead lead = {.spot = spot_index, .correlation = peak.height};
    lead.hypothesis.pose =
        an_pose_compose(an_pose_compose(from, ahead), an_pose_between(neck, camera));
    lead.hypothesis.covariance = an_matrix3_diagonal(
        an_square(LEAD_SPREAD_M), an_square(LEAD_SPREAD_M), an_square(LEAD_SPREAD_TURN));
    return lead;
}

/* Keeps the best, and of those that differ only in zoom, one. Returns the new count. */
static int32_t keep(AnLead leads[AN_MOST_LEADS], int32_t count, const AnLead *lead) {
    int32_t place = count < AN_MOST_LEADS ? count : count - 1;
    for (int32_t i = 0; i < count; i++) {
        float apart = an_wrap(leads[i].hypothesis.pose.heading - lead->hypothesis.pose.heading);
        if (leads[i].spot == lead->spot && an_abs(apart) < SAME_DIRECTION) place = i;
    }
    if (place == count)
        count++;
    else if (leads[place].correlation >= lead->correlation)
        return count;
    for (; place > 0 && leads[place - 1].correlation < lead->correlation; place--)
        leads[place] = leads[place - 1];
    leads[place] = *lead;
    return count;
}

static int32_t find_edges(const AnSight *sight, float zoom, AnEdges *edges) {
    uint8_t brightness[AN_VIEW_ROWS][AN_VIEW_COLUMNS];
    int32_t first_row = an_sight_rescale(sight, zoom, brightness);
    an_edges_find(edges, brightness[0]);
    return first_row;
}

int32_t an_search(const AnMap *map, const AnSight *sight, int32_t *turn,
                  AnLead leads[AN_MOST_LEADS]) {
    int32_t spots = map->room->spot_count, pairs = spots * AN_COUNT(ZOOMS), count = 0,
            first_row = 0;
    AnEdges edges;
    for (int32_t i = 0; i < an_min_int(PAIRS_PER_FRAME, pairs); i++, *turn = (*turn + 1) % pairs) {
        int32_t spot = *turn % spots;
        float zoom = ZOOMS[*turn / spots], scores[AN_COLUMNS];
        if (i == 0 || spot == 0) first_row = find_edges(sight, zoom, &edges);
        if (map->spots[spot].agreement < AN_LEAST_AGREEMENT) continue;
        an_edges_correlate(&edges, first_row, &map->spots[spot], scores);
        AnPeak peaks[PEAKS_PER_PAIR];
        int32_t found = an_peaks_find(scores, AN_COLUMNS, peaks, PEAKS_PER_PAIR);
        for (int32_t k = 0; k < found; k++) {
            AnLead lead = lead_of(map, spot, sight->observation, peaks[k], zoom);
            count = keep(leads, count, &lead);
        }
    }
    return count;
}

float an_search_yaw(const AnSpot *spot, const AnSight *sight, const AnPrior *prior) {
    AnEdges edges;
    float scores[AN_COLUMNS];
    an_edges_find(&edges, sight->observation->brightness[0]);
    an_edges_correlate(&edges, sight->observation->first_row, spot, scores);
    AnPeak peak;
    if (!an_peaks_find(scores, AN_COLUMNS, &peak, 1)) return prior->mean.at[AN_YAW];
    float direction = spot->pose.heading + peak.direction;
    return an_yaw_toward(spot, direction, an_spot_nearness(spot, direction),
                         an_vantage_pose(&prior->mean));
}
