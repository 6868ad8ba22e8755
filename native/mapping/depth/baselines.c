#include "native/mapping/depth/baselines.h"

/* Spots closer than this see a room's walls with too little parallax to measure. */
#define SHORTEST_BASELINE_M 0.15f
/* A patch is near enough to tell position if it shifts by this angle between spots. */
#define LEAST_PARALLAX (0.6f * AN_COLUMN_ANGLE)
/* With fewer such patches per spot, the map tells only headings. */
#define FEWEST_NEAR_PATCHES 8
/* Spots lie in a line if their breadth is less than this share of their length. */
#define LEAST_BREADTH 0.12f

static float distance(const AnSpot *first, const AnSpot *second) {
    return an_hypot(first->pose.x - second->pose.x, first->pose.y - second->pose.y);
}

void an_choose_neighbours(const AnBundle *bundle, int32_t spot) {
    AnBundleSpot *bundle_spot = &bundle->bundle_spots[spot];
    float distances[AN_MAX_SPOTS], sum = 0.0f;
    for (int32_t i = 0; i < bundle->count; i++)
        distances[i] = distance(&bundle->spots[spot], &bundle->spots[i]);
    for (bundle_spot->neighbour_count = 0; bundle_spot->neighbour_count < AN_NEIGHBOURS;) {
        int32_t nearest = -1;
        for (int32_t i = 0; i < bundle->count; i++)
            if (distances[i] >= SHORTEST_BASELINE_M &&
                (nearest < 0 || distances[i] < distances[nearest]))
                nearest = i;
        if (nearest < 0) break;
        bundle_spot->neighbours[bundle_spot->neighbour_count++] = nearest;
        sum += distances[nearest];
        distances[nearest] = 0.0f;
    }
    bundle_spot->baseline =
        bundle_spot->neighbour_count ? sum / (float)bundle_spot->neighbour_count : 1.0f;
}

static int32_t near_patches(const AnSpot *spot, float baseline) {
    int32_t count = 0, least = an_inverse_depth_steps(LEAST_PARALLAX / baseline);
    for (int32_t band = 0; band < AN_BANDS; band++)
        for (int32_t patch = 0; patch < AN_PATCHES; patch++)
            count +=
                spot->inverse_depth[band][patch] - 3 * spot->inverse_depth_spread[band][patch] >
                least;
    return count;
}

static bool lie_in_line(const AnSpot *const *spots, int32_t count) {
    /* Twice the largest triangle, against the longest side squared, is breadth over length. */
    float longest = 0.0f, largest = 0.0f;
    for (int32_t i = 0; i < count; i++)
        for (int32_t j = 0; j < i; j++) {
            AnPose side = an_pose_between(spots[i]->pose, spots[j]->pose);
            longest = an_max(longest, an_hypot(side.x, side.y));
            for (int32_t k = 0; k < j; k++) {
                AnPose other = an_pose_between(spots[i]->pose, spots[k]->pose);
                largest = an_max(largest, an_abs(side.x * other.y - side.y * other.x));
            }
        }
    return largest < LEAST_BREADTH * longest * longest;
}

AnParallax an_classify_parallax(const AnBundle *bundle) {
    if (bundle->count == 1) return AN_PARALLAX_ONE_SPOT;
    const AnSpot *confirmed[AN_MAX_SPOTS];
    int32_t count = 0, near = 0, neighbours = 0;
    for (int32_t i = 0; i < bundle->count; i++) {
        neighbours += bundle->bundle_spots[i].neighbour_count;
        if (bundle->spots[i].agreement < AN_LEAST_AGREEMENT) continue;
        confirmed[count++] = &bundle->spots[i];
        near += near_patches(&bundle->spots[i], bundle->bundle_spots[i].baseline);
    }
    if (!neighbours) return AN_PARALLAX_SPOTS_COINCIDE;
    if (count < 2) return AN_PARALLAX_NO_MATCH;
    if (near < FEWEST_NEAR_PATCHES * count) return AN_PARALLAX_TOO_FAR;
    return lie_in_line(confirmed, count) ? AN_PARALLAX_SPOTS_IN_LINE : AN_PARALLAX_GOOD;
}

AnMapError an_map_error(const AnBundle *bundle, bool is_anchored) {
    float count = 0.0f, x = 0.0f, y = 0.0f, moves = 0.0f, turns = 0.0f, extent = 0.01f;
    for (int32_t i = 0; i < bundle->count; i++) {
        if (bundle->spots[i].agreement < AN_LEAST_AGREEMENT) continue;
        AnPose pose = bundle->spots[i].pose,
               moved = an_pose_between(bundle->bundle_spots[i].stated, pose);
        count++, x += pose.x, y += pose.y;
        moves += an_square(an_hypot(moved.x, moved.y)), turns += an_square(moved.heading);
    }
    AnMapError error = {is_anchored ? bundle->spots->pose.x : an_flush(x / count),
                        is_anchored ? bundle->spots->pose.y : an_flush(y / count), 0.0f, 0.0f,
                        0.0f};
    for (const AnSpot *spot = bundle->spots; spot < bundle->spots + bundle->count; spot++)
        if (spot->agreement >= AN_LEAST_AGREEMENT)
            extent += an_square(an_hypot(spot->pose.x - error.x, spot->pose.y - error.y));

    /* A shift, a turn and a scale fit any two spots, so those show nothing of their error. */
    const AnBundleSpot *last = &bundle->bundle_spots[bundle->count - 1];
    float place = count > 2.0f ? moves / (2.0f * count - 4.0f) : an_square(0.5f * last->spread_m);
    error.scale = an_coarsen(an_min(an_sqrt(place / extent), 1.0f));
    if (is_anchored) return error;
    float by_places = extent / an_square(last->spread_m),
          by_headings = count / an_square(last->spread_turn);
    float share = an_coarsen(by_places / (by_places + by_headings));
    error.shift = an_coarsen(an_sqrt(place / count));
    /* Headings that all err the same way agree with each other. Whoever misplaced the spots has
       probably misaimed them as much. */
    float aim = an_max(an_sqrt(turns / (count - 1.0f)),
                       last->spread_turn * an_coarsen(an_sqrt(2.0f * place) / last->spread_m));
    error.turn = an_coarsen(an_hypot(share * error.scale, (1.0f - share) * aim / an_sqrt(count)));
    return error;
}
