#include "native/home/search/verification.h"
#include "native/home/work.h"

#define BEYOND_REACH_M 0.4f   /* so that a rival at the map's edge gets its due */
#define MOST_FLIPS 13         /* of a signature's signs */
#define GATE 9.0f             /* squared deviations */
#define WIDEST 0.9f           /* radians either way that a point is looked for */
#define ALIKE_DIRECTION 0.54f /* the cosine of one radian */
#define ALIKE_SCALE 1.55f
#define ALIGNMENT_BINS 128

static void keep_pair(AnVerification *verification, int32_t feature, const AnCornerView *view,
                      float similarity, int32_t keyframe) {
    AnPair *pairs = verification->pairs[feature], *place = pairs;
    if (verification->pair_counts[feature] < AN_FEATURE_PAIRS) {
        place += verification->pair_counts[feature]++;
    } else {
        for (int32_t i = 1; i < AN_FEATURE_PAIRS; i++)
            if (pairs[i].similarity < place->similarity) place = pairs + i;
        if (place->similarity >= similarity) return;
    }
    place->view = *view, place->similarity = similarity, place->keyframe = keyframe;
}

static int32_t pair_ballots(AnVerification *verification, float x, float y, float radius) {
    const AnVoting *voting = verification->voting;
    for (const AnBallot *ballot = voting->ballots; ballot < voting->ballots + voting->ballot_count;
         ballot++)
        if (an_square(ballot->view.ray.x - x) + an_square(ballot->view.ray.y - y) < radius * radius)
            keep_pair(verification, ballot->feature, &ballot->view, ballot->similarity,
                      ballot->keyframe);
    return 120 * voting->ballot_count;
}

static bool uses_ballots(const AnVerification *verification) {
    return verification->voting && verification->is_rough;
}

int32_t an_pairing_start(AnVerification *verification, const AnQuery *query, const AnHome *home) {
    const float *unknowns = verification->unknowns;
    AnPose body = {unknowns[AN_FIT_X], unknowns[AN_FIT_Y], unknowns[AN_FIT_HEADING]},
           centre = {query->x, query->y, 0.0f};
    centre = an_pose_compose(body, centre);
    an_clear(verification->pair_counts, sizeof verification->pair_counts);
    float radius = home->reach + BEYOND_REACH_M;
    if (!uses_ballots(verification))
        return 1000 + an_nearby_start(&verification->nearby, home, centre.x, centre.y, radius,
                                      verification->most_points);
    verification->nearby.x = an_coarsen(centre.x), verification->nearby.y = an_coarsen(centre.y);
    return 1000 +
           pair_ballots(verification, verification->nearby.x, verification->nearby.y, radius);
}

static int32_t pair_in_part(AnVerification *verification, const AnQuery *query, int32_t part,
                            const AnHomePoint *point, const AnCornerView *view,
                            const AnBearing *seen, float azimuth) {
    const float *own = verification->unknowns + 2 * part;
    float doubt = an_square(view->deviation), slope = seen->slope;
    float shift =
        an_square(verification->place_slack * seen->inverse_depth) + an_square(query->slack);
    float wide = doubt * an_square(seen->azimuth_by_depth) + shift +
                 an_square(verification->heading_slacks[part]);
    float tall = doubt * an_square(seen->slope_by_depth) + shift * an_square(slope);
    AnInformation gate =
        an_information(wide, doubt * seen->azimuth_by_depth * seen->slope_by_depth, tall, 1.2e-4f);
    float reach = an_min(3.0f * an_sqrt(wide + 1.2e-4f), WIDEST),
          rise = 3.0f * an_sqrt(tall + 1.2e-4f);
    float smallest = view->size * seen->zoom / ALIKE_SCALE,
          largest = view->size * seen->zoom * ALIKE_SCALE;
    azimuth = an_wrap_near(azimuth - own[AN_FIT_HEADING]);
    slope -= own[AN_FIT_TILT] * (1.0f + slope * slope);
    const uint32_t signature = an_signature(&point->descriptor);
    float lowest = slope - rise, highest = slope + rise;
    int32_t spent = 380, last = an_sector_of(azimuth + reach);
    for (int32_t i = an_sector_of(azimuth - reach); i <= last; i++) {
        int32_t sector = part * AN_RING_SECTORS + (i & (AN_RING_SECTORS - 1));
        const AnFeature *feature = query->features + sector * AN_SECTOR_FEATURES;
        spent += 20 + 14 * query->counts[sector];
        for (const AnFeature *end = feature + query->counts[sector]; feature < end; feature++) {
            if (feature->slope < lowest || feature->slope > highest) continue;
            spent += 25;
            if (an_signs_flipped(signature, feature->signature) > MOST_FLIPS) continue;
            spent += 50;
            if (feature->size < smallest || feature->size > largest ||
                an_mahalanobis(&gate, an_wrap_near(azimuth - feature->azimuth),
                               an_coarsen(slope - feature->slope)) > GATE)
                continue;
            float similarity = an_similarity(&feature->mean.descriptor, &point->descriptor);
            if (an_pair_weight(similarity) > 0.0f)
                keep_pair(verification, (int32_t)(feature - query->features), view, similarity,
                          verification->nearby.keyframe);
            spent += 380;
        }
    }
    return spent;
}

int32_t an_pairing_step(AnVerification *verification, const AnQuery *query, const AnHome *home) {
    if (uses_ballots(verification)) return 0;
    AnNearby *nearby = &verification->nearby;
    int32_t spent = 0;
    for (const AnHomePoint *point;
         spent < AN_HOME_PART && (point = an_nearby_next(nearby, home));) {
        AnCornerView view;
        AnBearing seen;
        an_point_unpack(point, &nearby->axes, &view);
        an_ray_seen_from(&view.ray, nearby->x, nearby->y, &seen);
        spent += 640;
        if (seen.cosine * view.ray.cosine + seen.sine * view.ray.sine < ALIKE_DIRECTION ||
            seen.zoom > 4.0f)
            continue;
        float azimuth = an_coarsen(an_atan2(seen.sine, seen.cosine));
        for (int32_t part = 0; part < AN_PARTS; part++)
            if (query->part_counts[part])
                spent += 70 + pair_in_part(verification, query, part, point, &view, &seen, azimuth);
    }
    return spent;
}

int32_t an_pairing_align(AnVerification *verification, const AnQuery *query, int32_t part) {
    const int32_t features = AN_RING_SECTORS * AN_SECTOR_FEATURES;
    const float width = 2.0f * WIDEST / ALIGNMENT_BINS;
    float *heading = &verification->unknowns[AN_FIT_HEADING + 2 * part], votes[ALIGNMENT_BINS];
    int32_t spent = 15000;
    an_clear(votes, sizeof votes);
    for (int32_t i = part * features; i < (part + 1) * features; i++)
        for (int32_t k = 0; k < verification->pair_counts[i]; k++, spent += 280) {
            const AnPair *pair = &verification->pairs[i][k];
            AnBearing seen;
            an_ray_seen_from(&pair->view.ray, verification->nearby.x, verification->nearby.y,
                             &seen);
            float turn = an_wrap_near(an_atan2(seen.sine, seen.cosine) - *heading -
                                      query->features[i].azimuth);
            int32_t bin = an_floor(turn / width) + ALIGNMENT_BINS / 2;
            /* A pair says less of the heading the more its depth is in doubt. */
            float blur = 1.0f + 10.0f * an_abs(seen.azimuth_by_depth) * pair->view.deviation;
            if (bin >= 0 && bin < ALIGNMENT_BINS)
                votes[bin] += an_pair_weight(pair->similarity) / blur;
        }
    float top = 0.0f, best = 0.0f;
    for (int32_t bin = 3; bin < ALIGNMENT_BINS - 3; bin++) {
        float sum = 0.0f, turn = ((float)(bin - ALIGNMENT_BINS / 2) + 0.5f) * width;
        for (int32_t k = -3; k <= 3; k++) sum += votes[bin + k] * (float)(4 - an_abs_int(k));
        sum /= 1.0f + 0.05f * an_square(turn / verification->heading_slacks[part]);
        if (sum > top) top = sum, best = turn;
    }
    *heading = an_wrap_near(an_coarsen(*heading + best));
    return spent;
}
