#include "robot/decide/behaviours/spot_layout.h"

/* The share of the circle, in bins, that a wall within the sensor's reach takes; a person takes
 * less. */
enum { WALL_BINS = 4 };
/* Metres from home where a wall is near. Spots further apart see it too differently to be tied. */
#define NARROW_DISTANCE 0.5f
/* Metres from a wall that a spot keeps if it can, so that the wall does not fill its pictures... */
#define WALL_MARGIN 0.55f
/* ...and the share of home's own distance from the wall that it keeps at least. */
#define HOME_MARGIN_SHARE 0.9f
/* Metres from the other spots below which a spot adds no parallax. */
#define LEAST_SPACING 0.2f
/* Metres by which a later candidate must be better, so that rounding does not choose. */
#define TIE 1e-4f

/* Returns the metres from a place to the nearest of the spots from `first` on. */
static float spacing(const AnSpotLayout *layout, int32_t first, AnPose place) {
    float least = 1e3f;
    for (int32_t i = first; i < layout->count; i++)
        least =
            an_min(least, an_hypot(place.x - layout->places[i].x, place.y - layout->places[i].y));
    return least;
}

/* Spreads the spots by taking, each time, the candidate that is furthest from those so far. Where
   several are as far as home is, it takes the one furthest from the others. */
static int32_t best_candidate(const AnSpotLayout *layout, const AnPose *candidates) {
    int32_t best = -1;
    float highest = 0.0f;
    for (int32_t bin = 0; bin < AN_SCAN_BINS; bin++) {
        float apart = spacing(layout, 0, candidates[bin]);
        float score =
            apart + (layout->count > 1 ? 0.5f * spacing(layout, 1, candidates[bin]) : 0.0f);
        if (apart >= LEAST_SPACING && score > highest + TIE) best = bin, highest = score;
    }
    return best;
}

AnSpotLayout an_lay_out_spots(const AnRangeScan *scan, float distance) {
    AnSpotLayout layout = {.count = 1};
    int32_t hits = 0;
    for (int32_t bin = 0; bin < AN_SCAN_BINS; bin++) hits += scan->ranges[bin] > 0.0f;
    layout.is_narrow = hits >= WALL_BINS && distance > NARROW_DISTANCE;
    if (layout.is_narrow) distance = NARROW_DISTANCE;
    float margin =
        an_min(WALL_MARGIN, HOME_MARGIN_SHARE * an_range_scan_clearance(scan, layout.places[0]));

    AnPose candidates[AN_SCAN_BINS];
    uint32_t chosen = 0;
    for (int32_t bin = 0; bin < AN_SCAN_BINS; bin++)
        candidates[bin] = an_range_scan_furthest(scan, an_scan_bearing(bin), distance, margin);
    while (layout.count < AN_ROBOT_SPOTS) {
        int32_t best = best_candidate(&layout, candidates);
        if (best < 0) break;
        layout.places[layout.count++] = candidates[best];
        chosen |= 1u << best;
    }
    /* The round begins behind, which is the way that it faces after looking round at home. */
    for (int32_t step = 0, next = 1; step < AN_SCAN_BINS; step++) {
        int32_t bin = (AN_SCAN_BINS / 2 + step) % AN_SCAN_BINS;
        if (chosen >> bin & 1) layout.places[next++] = candidates[bin];
    }
    return layout;
}
