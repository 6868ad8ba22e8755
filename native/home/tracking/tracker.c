#include "native/home/tracking/tracker.h"

#include "native/base/bytes.h"

#define SLIP 0.03f                    /* of the way since a track was last seen */
#define BLIND_TURN (6.0f * AN_DEGREE) /* a heading less sure than this begins a segment */

#define MEMORY_FRAMES 100 /* for which a track is looked for again */
#define SINGLE_FRAMES 4   /* the same, if it was seen only once */
#define HALF_VIEW 0.75f   /* radians; half a cylinder's width */
#define ALIKE 0.57f
#define MOST_FLIPS 12 /* of a signature's signs */
#define GATE 9.0f     /* squared deviations */
#define TRIALS 24
#define FEWEST_INLIERS 2.2f
#define FEWEST_FOLLOWING 2 /* matches, with which sight has followed a turn */
#define FEWEST_BRIDGING 7.0f
#define PAIRED_AT_ONCE 40

enum { EXPECT, PAIR, FIT, UPDATE, DONE };

typedef struct {
    float yaw, tilt, roll;
} Rotation;

static AnWindowFrame *newest(AnWindow *window) {
    return &window->frames[an_window_slot(window->end - 1)];
}

static AnSighting *newest_sightings(AnWindow *window) {
    return window->sightings + an_window_slot(window->end - 1) * AN_MOST_CORNERS;
}

float an_roll_noise(const AnWindowFrame *frame) {
    AnPose step = frame->reckoning.step;
    bool stands = an_abs(step.x) + an_abs(step.y) + an_abs(step.heading) < 0.002f;
    return an_max((stands ? 0.5f : 1.5f) * frame->reckoning.tilt_noise, 0.005f);
}

void an_tracker_start(AnTracker *tracker, AnWindow *window, const AnReckoning *reckoning,
                      const AnCorner *corners, int32_t count) {
    AnWindowFrame before;
    an_clear(&before, sizeof before);
    if (window->end > window->first) before = *newest(window);
    window->end++;
    AnWindowFrame *frame = newest(window);
    AnPose step = reckoning->step;
    frame->reckoning = *reckoning;
    an_window_place(frame, an_pose_compose(before.body, an_window_corrected_step(window, step)));
    frame->yaw = an_wrap(frame->body.heading + reckoning->pan);
    frame->tilt = frame->roll = 0.0f;
    if (before.matched >= FEWEST_FOLLOWING) window->blind_turn = 0.0f;
    float walk = an_step_variances(reckoning, window->blind_turn, &frame->place_variance,
                                   &frame->turn_variance);
    window->blind_turn =
        an_coarsen(an_clamp(window->blind_turn + step.heading, -AN_TWO_PI, AN_TWO_PI));
    frame->drift = frame->turn_variance;
    frame->walked = before.walked + walk;
    window->heading_variance = an_min(window->heading_variance + frame->turn_variance, 1.0f);
    frame->segment = before.segment + (window->heading_variance > an_square(BLIND_TURN));
    frame->count = count, frame->matched = 0;
    for (int32_t i = 0; i < count; i++) {
        AnSighting sighting = {corners[i], AN_NONE, AN_NONE, false};
        newest_sightings(window)[i] = sighting;
        tracker->leans[i] = an_lean_of(&corners[i]);
    }
    if (window->end - 1 - SINGLE_FRAMES >= window->first)
        an_window_drop_singles(window, window->end - 1 - SINGLE_FRAMES);
    tracker->yaw_noise = an_sqrt(an_square(AN_HEAD_NOISE) + window->heading_variance);
    tracker->stage = EXPECT;
}

static void expect(AnTracker *tracker, AnWindow *window, bool bridges) {
    const AnWindowFrame *frame = newest(window);
    float sine, cosine, least = an_cos(an_min(HALF_VIEW + 2.0f * tracker->yaw_noise, AN_PI));
    an_sincos(frame->yaw, &sine, &cosine);
    tracker->expected_count = tracker->pair_count = tracker->cursor = 0;
    for (int32_t i = 0; i < window->track_end && tracker->expected_count < AN_MOST_EXPECTED; i++) {
        const AnTrack *track = &window->tracks[i];
        if (!track->count || window->end - track->last_frame > MEMORY_FRAMES) continue;
        const AnWindowFrame *then = an_window_frame(window, track->last_frame);
        const AnRay *ray = &track->ray;
        float way_x = an_coarsen(ray->cosine + ray->inverse_depth * (ray->x - frame->x));
        float way_y = an_coarsen(ray->sine + ray->inverse_depth * (ray->y - frame->y));
        float square = way_x * way_x + way_y * way_y;
        if ((!bridges && then->segment != frame->segment) || square < 0.04f || square > 25.0f ||
            way_x * cosine + way_y * sine < least * an_sqrt(square))
            continue;
        AnBearing seen;
        float cross[2][3];
        an_ray_seen_from(ray, frame->x, frame->y, &seen);
        AnExpectedTrack *expected = &tracker->expected[tracker->expected_count++];
        expected->track = (int16_t)i;
        expected->azimuth = an_wrap_near(an_atan2(seen.sine, seen.cosine) - frame->yaw);
        expected->slope = seen.slope;
        an_track_spread(track, &seen, expected->spread, cross);
        float slip = an_min(SLIP * (frame->walked - then->walked), 1.0f);
        expected->slack = an_square(an_coarsen(slip * seen.inverse_depth));
    }
}

static AnInformation information(const AnExpectedTrack *expected, float size, float slack) {
    float noise = an_square(an_corner_noise(size)) + expected->slack + slack * slack;
    return an_information(expected->spread[0], expected->spread[1], expected->spread[2], noise);
}

/* Lists the corners that an expected track may be, whatever the head's error. */
static void pair(AnTracker *tracker, AnWindow *window, int32_t index) {
    const AnExpectedTrack *expected = &tracker->expected[index];
    const AnTrack *track = &window->tracks[expected->track];
    const AnCorner *last = &window->sightings[track->last].corner;
    const AnWindowFrame *frame = newest(window);
    float wide = expected->spread[0] + an_square(tracker->yaw_noise);
    float tall = expected->spread[2] + an_square(frame->reckoning.tilt_noise) *
                                           (1.3f + 2.0f * an_square(expected->slope));
    AnInformation gate = an_information(wide, expected->spread[1], tall, expected->slack + 1e-4f);
    float reach = 3.0f * an_sqrt(wide + expected->slack + 1e-4f);
    const float rightmost = expected->azimuth - reach, leftmost = expected->azimuth + reach;
    const uint32_t signature = last->signature;
    const AnSighting *sightings = newest_sightings(window);
    for (int32_t i = 0, count = frame->count; i < count; i++) {
        const AnCorner *corner = &sightings[i].corner;
        if (corner->azimuth < rightmost || corner->azimuth > leftmost ||
            an_signs_flipped(signature, corner->signature) > MOST_FLIPS)
            continue;
        int32_t levels = an_abs_int(corner->level - last->level);
        if (levels > 1 || tracker->pair_count == AN_MOST_PAIRS ||
            an_mahalanobis(&gate, corner->azimuth - expected->azimuth,
                           corner->slope - expected->slope) > GATE)
            continue;
        float similarity = an_similarity(&corner->descriptor, &last->descriptor);
        if (similarity < ALIKE) continue;
        /* Long tracks are preferred, so that one corner's sightings do not split among several. */
        similarity += 0.03f * (float)an_min_int(track->count, 4) - 0.08f * (float)levels;
        AnTrackPair found = {(int16_t)index, (int16_t)i, similarity};
        tracker->pairs[tracker->pair_count++] = found;
    }
}

static void miss_of(const AnTracker *tracker, const AnSighting *sightings, int32_t corner,
                    int32_t expected, const Rotation *turned, float miss[2]) {
    const AnLean *lean = &tracker->leans[corner];
    miss[0] = an_coarsen(
        sightings[corner].corner.azimuth + turned->yaw + turned->tilt * lean->azimuth_by_tilt +
        turned->roll * lean->azimuth_by_roll - tracker->expected[expected].azimuth);
    miss[1] = an_coarsen(sightings[corner].corner.slope + turned->tilt * lean->slope_by_tilt +
                         turned->roll * lean->slope_by_roll - tracker->expected[expected].slope);
}

/* Gives each corner its most alike track, one to one. With a rotation, only those that fit it. */
static void match(AnTracker *tracker, AnWindow *window, const Rotation *turned, float slack) {
    const AnSighting *sightings = newest_sightings(window);
    float best[AN_MOST_CORNERS];
    for (int32_t i = 0; i < AN_MOST_CORNERS; i++) tracker->matches[i] = AN_NONE, best[i] = 0.0f;
    for (int32_t i = 0; i < tracker->pair_count;) {
        const AnTrackPair *chosen = 0, *pairs = tracker->pairs;
        for (int32_t own = pairs[i].expected; i < tracker->pair_count && pairs[i].expected == own;
             i++) {
            if (chosen && pairs[i].similarity <= chosen->similarity) continue;
            if (turned) {
                float miss[2], size = an_corner_size(sightings[pairs[i].corner].corner.level);
                AnInformation gate = information(&tracker->expected[own], size, slack);
                miss_of(tracker, sightings, pairs[i].corner, own, turned, miss);
                if (an_mahalanobis(&gate, miss[0], miss[1]) > GATE) continue;
            }
            chosen = &pairs[i];
        }
        if (!chosen || chosen->similarity <= best[chosen->corner]) continue;
        best[chosen->corner] = chosen->similarity;
        tracker->matches[chosen->corner] = chosen->expected;
    }
}

typedef struct {
    const AnTracker *tracker;
    const AnSighting *sightings;
    int32_t count;
    int16_t corners[AN_MOST_CORNERS];
    AnInformation gates[AN_MOST_CORNERS];
    float prior[3]; /* the inverse variances of yaw, tilt and roll */
} Fit;

static float squared_miss(const Fit *fit, int32_t i, const Rotation *turned, float miss[2]) {
    int32_t corner = fit->corners[i];
    miss_of(fit->tracker, fit->sightings, corner, fit->tracker->matches[corner], turned, miss);
    return an_mahalanobis(&fit->gates[i], miss[0], miss[1]);
}

/* One Gauss-Newton step on the matches `chosen`, or robustly on all. Returns the yaw's variance. */
static float improve(const Fit *fit, const int32_t *chosen, int32_t count, Rotation *turned) {
    AnMatrix3 normal = an_matrix3_diagonal(fit->prior[0], fit->prior[1], fit->prior[2]), inverse;
    float pull[3] = {fit->prior[0] * turned->yaw, fit->prior[1] * turned->tilt,
                     fit->prior[2] * turned->roll};
    for (int32_t n = 0; n < count; n++) {
        int32_t i = chosen ? chosen[n] : n;
        float miss[2], far = an_min(squared_miss(fit, i, turned, miss), 1e3f);
        float weight = chosen ? 1.0f : 1.0f / an_square(1.0f + 0.25f * far);
        const AnLean *lean = &fit->tracker->leans[fit->corners[i]];
        const AnInformation *gate = &fit->gates[i];
        float across[3] = {1.0f, lean->azimuth_by_tilt, lean->azimuth_by_roll};
        float up[3] = {0.0f, lean->slope_by_tilt, lean->slope_by_roll};
        for (int row = 0; row < 3; row++) {
            float u = weight * (gate->azimuth * across[row] + gate->both * up[row]);
            float v = weight * (gate->both * across[row] + gate->slope * up[row]);
            pull[row] += u * miss[0] + v * miss[1];
            for (int column = 0; column <= row; column++)
                normal.at[row][column] += u * across[column] + v * up[column];
        }
    }
    if (!an_matrix3_invert(&normal, &inverse)) return 1.0f / fit->prior[0];
    float angles[3] = {turned->yaw, turned->tilt, turned->roll};
    for (int row = 0; row < 3; row++) {
        for (int k = 0; k < 3; k++) angles[row] -= inverse.at[row][k] * an_flush(pull[k]);
        angles[row] = an_coarsen(an_clamp(angles[row], -1.0f, 1.0f));
    }
    turned->yaw = angles[0], turned->tilt = angles[1], turned->roll = angles[2];
    return inverse.at[0][0];
}

/* Tries pairs of matches for the rotation that most agree on. Returns how many do. */
static float consensus(const Fit *fit, Rotation *best) {
    float top = 0.0f;
    for (int32_t trial = 0; trial < an_min_int(TRIALS, 2 * fit->count); trial++) {
        int32_t chosen[2] = {trial * 37 % fit->count, (trial * 61 + 1 + trial / 2) % fit->count};
        Rotation turned = {0.0f, 0.0f, 0.0f};
        improve(fit, chosen, 2, &turned);
        float miss[2], score = -0.2f * (fit->prior[0] * an_square(turned.yaw) +
                                        fit->prior[1] * an_square(turned.tilt) +
                                        fit->prior[2] * an_square(turned.roll));
        for (int32_t i = 0; i < fit->count; i++)
            score += an_max(1.0f - squared_miss(fit, i, &turned, miss) * (1.0f / GATE), 0.0f);
        if (score > top) top = score, *best = turned;
    }
    return top;
}

static void fit_rotation(AnTracker *tracker, AnWindow *window) {
    AnWindowFrame *frame = newest(window);
    Fit fit;
    fit.tracker = tracker, fit.sightings = newest_sightings(window), fit.count = 0;
    fit.prior[0] = 1.0f / an_square(tracker->yaw_noise);
    fit.prior[1] = 1.0f / an_square(frame->reckoning.tilt_noise);
    fit.prior[2] = 1.0f / an_square(an_roll_noise(frame));
    match(tracker, window, 0, 0.0f);
    for (int32_t i = 0; i < frame->count; i++) {
        if (tracker->matches[i] == AN_NONE) continue;
        float size = an_corner_size(fit.sightings[i].corner.level);
        fit.gates[fit.count] = information(&tracker->expected[tracker->matches[i]], size, 0.003f);
        fit.corners[fit.count++] = (int16_t)i;
    }
    Rotation turned = {0.0f, 0.0f, 0.0f};
    bool is_blind = window->heading_variance > an_square(BLIND_TURN);
    float inliers = consensus(&fit, &turned), yaw_variance = 0.0f;
    if (inliers < (is_blind ? FEWEST_BRIDGING : 0.6f)) {
        if (is_blind) window->heading_variance = 0.0f;
        for (int32_t i = 0; i < frame->count; i++) tracker->matches[i] = AN_NONE;
        return;
    }
    for (int round = 0; round < 3; round++) yaw_variance = improve(&fit, 0, fit.count, &turned);
    /* The yaw corrects the heading as far as odometry is in more doubt than the head. */
    float gain = window->heading_variance * fit.prior[0];
    window->heading_variance *= 1.0f - gain * an_max(1.0f - yaw_variance * fit.prior[0], 0.0f);
    AnPose body = frame->body;
    body.heading += gain * turned.yaw;
    an_window_place(frame, body);
    frame->yaw = an_wrap(an_coarsen(frame->yaw + turned.yaw));
    frame->tilt = turned.tilt, frame->roll = turned.roll;
    frame->drift = an_min(frame->turn_variance, inliers < FEWEST_INLIERS ? 1.0f : yaw_variance);
    match(tracker, window, &turned, 0.004f);
    for (int32_t i = 0; i < tracker->expected_count; i++)
        tracker->expected[i].azimuth -= turned.yaw;
}

/* A Kalman update of the track alone; the bundle adjustment later does better. */
static void correct_track(AnTrack *track, const AnWindowFrame *frame, const float miss[2],
                          float noise) {
    AnBearing seen;
    float spread[3], cross[2][3], gains[2][3], change[3];
    an_ray_seen_from(&track->ray, frame->x, frame->y, &seen);
    an_track_spread(track, &seen, spread, cross);
    AnInformation inverse = an_information(spread[0], spread[1], spread[2], noise);
    for (int i = 0; i < 3; i++) {
        gains[0][i] = an_flush(cross[0][i] * inverse.azimuth + cross[1][i] * inverse.both);
        gains[1][i] = an_flush(cross[0][i] * inverse.both + cross[1][i] * inverse.slope);
        change[i] = gains[0][i] * miss[0] + gains[1][i] * miss[1];
    }
    for (int i = 0; i < 3; i++)
        for (int k = 0; k <= i; k++) {
            float left =
                track->covariance.at[i][k] - gains[0][i] * cross[0][k] - gains[1][i] * cross[1][k];
            left = an_flush(an_clamp(left, i == k ? 1e-8f : -1.0f, 1.0f));
            track->covariance.at[i][k] = track->covariance.at[k][i] = left;
        }
    an_track_shift(track, change);
}

static void update(AnTracker *tracker, AnWindow *window) {
    AnWindowFrame *frame = newest(window);
    const AnSighting *sightings = newest_sightings(window);
    Rotation turned = {0.0f, frame->tilt, frame->roll};
    for (int32_t i = 0; i < frame->count; i++) {
        const AnCorner *corner = &sightings[i].corner;
        int32_t sighting = (int32_t)(sightings + i - window->sightings);
        float miss[2], noise = an_square(an_corner_noise(an_corner_size(corner->level)));
        if (tracker->matches[i] != AN_NONE) {
            const AnExpectedTrack *expected = &tracker->expected[tracker->matches[i]];
            miss_of(tracker, sightings, i, tracker->matches[i], &turned, miss);
            correct_track(&window->tracks[expected->track], frame, miss,
                          1.5f * noise + expected->slack);
            an_window_extend_track(window, expected->track, sighting);
            frame->matched++;
            continue;
        }
        AnTrack *track = an_window_begin_track(window, sighting);
        if (!track) continue;
        track->ray.x = frame->x, track->ray.y = frame->y;
        an_sighting_direction(frame, corner, &track->azimuth, &track->ray.slope);
        an_ray_point(&track->ray, track->azimuth);
        track->ray.inverse_depth = AN_USUAL_INVERSE_DEPTH;
        track->covariance = an_matrix3_diagonal(noise, noise, an_square(AN_INVERSE_DEPTH_SPREAD));
    }
}

int32_t an_tracker_step(AnTracker *tracker, AnWindow *window, bool bridges) {
    int32_t corners = newest(window)->count;
    switch (tracker->stage) {
    case EXPECT:
        expect(tracker, window, bridges);
        tracker->stage = PAIR;
        return 1000 + 70 * window->track_end + 450 * tracker->expected_count;
    case PAIR: {
        int32_t count = an_min_int(tracker->expected_count - tracker->cursor, PAIRED_AT_ONCE);
        for (int32_t i = 0; i < count; i++) pair(tracker, window, tracker->cursor++);
        if (tracker->cursor == tracker->expected_count) tracker->stage = FIT;
        return 1000 + count * (200 + 30 * corners);
    }
    case FIT:
        fit_rotation(tracker, window);
        tracker->stage = UPDATE;
        return 50000 + 3000 * corners + 100 * tracker->pair_count;
    case UPDATE:
        update(tracker, window);
        tracker->stage = DONE;
        return 1000 + 800 * corners;
    default:
        return 0;
    }
}

bool an_tracker_is_next_long(const AnTracker *tracker) {
    return tracker->stage == EXPECT || tracker->stage == FIT;
}
