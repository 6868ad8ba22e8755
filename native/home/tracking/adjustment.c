#include "native/home/tracking/adjustment.h"

#include "native/base/bytes.h"
#include "native/home/tracking/tracker.h"

#define SOFT 1.5f              /* deviations at which a sighting's weight halves */
#define OUTLIER 3.5f           /* deviations beyond which it is not used for the map */
#define LINEARIZED_AT_ONCE 100 /* sightings */
#define MULTIPLIED_AT_ONCE 400
/* A corner's sightings err alike, as it slides along an edge. At full weight they would outvote
   the odometry, and bend the path. */
#define SIGHTING_WEIGHT 0.25f
/* The tracks follow the cameras, so the cameras are far less stiff than their own terms say. */
#define STIFFNESS_KEPT 0.1f
#define PINNED 1e3f /* the weight, per metre, that holds the first frame of all */
/* Its heading is left loose. The corners keep the axes, and the body turns to fit all the head's
   readings; to turn the corners instead would take many iterations. */
#define LOOSE 3.0f

enum { X, Y, HEADING, YAW, TILT, ROLL };
enum { PRIORS, LINEARIZE, FACTOR, MULTIPLY, MOVE_TRACKS, DONE };

void an_adjustment_start(AnAdjustment *adjustment, const AnWindow *window, int32_t frames,
                         int32_t iterations) {
    adjustment->first_free = an_max_int(window->first, window->end - frames);
    adjustment->size = AN_FRAME_UNKNOWNS * (window->end - adjustment->first_free);
    adjustment->iterations = iterations;
    adjustment->stage = adjustment->size ? PRIORS : DONE;
}

static void add_prior(AnAdjustment *adjustment, int32_t column, float miss, float weight) {
    an_banded_add(adjustment->priors, adjustment->residual, &column, &weight, 1, miss * weight);
}

/* `at` is the frame's first column. The frame before has negative ones if it may not move. */
static void add_odometry(AnAdjustment *adjustment, const AnWindow *window, int32_t index,
                         int32_t at) {
    const AnWindowFrame *frame = an_window_frame(window, index);
    AnPose from = an_window_frame(window, index - 1)->body;
    AnPose to = an_pose_compose(from, an_window_corrected_step(window, frame->reckoning.step));
    float place = 1.0f / an_sqrt(frame->place_variance),
          turn = 1.0f / an_sqrt(frame->turn_variance);
    float misses[2] = {frame->body.x - to.x, frame->body.y - to.y};
    float levers[2] = {to.y - from.y, from.x - to.x};
    int32_t before = at - AN_FRAME_UNKNOWNS;
    for (int axis = X; axis <= Y; axis++) {
        int32_t columns[3] = {before + axis, before + HEADING, at + axis};
        float terms[3] = {-place, an_coarsen(place * levers[axis]), place};
        an_banded_add(adjustment->priors, adjustment->residual, columns, terms, 3,
                      an_coarsen(place * misses[axis]));
    }
    int32_t columns[2] = {before + HEADING, at + HEADING};
    float terms[2] = {-turn, turn};
    an_banded_add(adjustment->priors, adjustment->residual, columns, terms, 2,
                  turn * an_wrap(frame->body.heading - to.heading));
}

static void add_priors(AnAdjustment *adjustment, const AnWindow *window) {
    size_t size = (size_t)adjustment->size;
    an_clear(adjustment->priors, size * sizeof *adjustment->priors);
    an_clear(adjustment->residual, size * sizeof(float));
    an_clear(adjustment->change, size * sizeof(float));
    for (int32_t index = adjustment->first_free; index < window->end; index++) {
        const AnWindowFrame *frame = an_window_frame(window, index);
        int32_t at = AN_FRAME_UNKNOWNS * (index - adjustment->first_free);
        if (index > window->first)
            add_odometry(adjustment, window, index, at);
        else
            for (int axis = X; axis <= HEADING; axis++)
                add_prior(adjustment, axis, 0.0f, axis == HEADING ? LOOSE : PINNED);
        int32_t columns[2] = {at + HEADING, at + YAW};
        float terms[2] = {-1.0f / AN_HEAD_NOISE, 1.0f / AN_HEAD_NOISE};
        float slip = an_wrap(an_coarsen(frame->yaw - frame->body.heading - frame->reckoning.pan));
        an_banded_add(adjustment->priors, adjustment->residual, columns, terms, 2,
                      slip / AN_HEAD_NOISE);
        add_prior(adjustment, at + TILT, frame->tilt, 1.0f / frame->reckoning.tilt_noise);
        add_prior(adjustment, at + ROLL, frame->roll, 1.0f / an_roll_noise(frame));
    }
    an_copy(adjustment->preconditioner, adjustment->priors, size * sizeof *adjustment->priors);
}

static void linearize_sighting(const AnTrack *track, const AnWindowFrame *frame,
                               AnSighting *sighting, AnSightingTerms *terms, float miss[2]) {
    const AnCorner *corner = &sighting->corner;
    AnBearing seen;
    AnLean lean = an_lean_of(corner);
    an_ray_seen_from(&track->ray, frame->x, frame->y, &seen);
    float aside = an_wrap_near(an_atan2(seen.sine, seen.cosine) - frame->yaw - corner->azimuth) -
                  frame->tilt * lean.azimuth_by_tilt - frame->roll * lean.azimuth_by_roll;
    float above = seen.slope - corner->slope - frame->tilt * lean.slope_by_tilt -
                  frame->roll * lean.slope_by_roll;
    aside = an_coarsen(aside), above = an_coarsen(above);
    float noise = an_square(an_corner_noise(an_corner_size(corner->level)));
    float square = aside * aside + above * above;
    float weight = SIGHTING_WEIGHT / an_sqrt(noise + square * (1.0f / (SOFT * SOFT)));
    sighting->is_outlier = square > OUTLIER * OUTLIER * noise;
    miss[0] = weight * aside, miss[1] = weight * above;
    float along_x = weight * seen.inverse_depth * seen.cosine;
    float along_y = weight * seen.inverse_depth * seen.sine;
    terms->azimuth_by_x = an_coarsen(along_y), terms->azimuth_by_y = an_coarsen(-along_x);
    terms->slope_by_x = an_coarsen(seen.slope * along_x);
    terms->slope_by_y = an_coarsen(seen.slope * along_y);
    terms->azimuth_by_yaw = -weight;
    terms->azimuth_by_tilt = -weight * lean.azimuth_by_tilt;
    terms->azimuth_by_roll = -weight * lean.azimuth_by_roll;
    terms->slope_by_tilt = -weight * lean.slope_by_tilt;
    terms->slope_by_roll = -weight * lean.slope_by_roll;
    terms->azimuth_by_azimuth = weight * seen.azimuth_by_azimuth;
    terms->azimuth_by_depth = weight * seen.azimuth_by_depth;
    terms->slope_by_azimuth = weight * seen.slope_by_azimuth;
    terms->slope_by_slope = weight * seen.zoom;
    terms->slope_by_depth = weight * seen.slope_by_depth;
}

static inline void add_to_track(const AnSightingTerms *terms, const float miss[2], float pull[3]) {
    pull[0] += terms->azimuth_by_azimuth * miss[0] + terms->slope_by_azimuth * miss[1];
    pull[1] += terms->slope_by_slope * miss[1];
    pull[2] += terms->azimuth_by_depth * miss[0] + terms->slope_by_depth * miss[1];
}

/* How the track gives way to a pull. */
static void give_way(const AnTrackTerms *track, const float pull[3], float change[3]) {
    float x = an_flush(pull[0]), y = an_flush(pull[1]), z = an_flush(pull[2]);
    for (int i = 0; i < 3; i++) {
        const float *row = track->inverse.at[i];
        change[i] = an_flush(an_clamp(-(row[0] * x + row[1] * y + row[2] * z), -1e3f, 1e3f));
    }
}

/* Adds to `out` what is left of the sightings' misses, as a pull on their cameras, once the track
   has given way. */
static void add_to_cameras(const AnTrackTerms *track, const AnSightingTerms *terms,
                           float (*misses)[2], const float pull[3], float *out) {
    float change[3];
    give_way(track, pull, change);
    for (int32_t i = 0; i < track->count; i++, terms++) {
        float aside = an_coarsen(misses[i][0] + terms->azimuth_by_azimuth * change[0] +
                                 terms->azimuth_by_depth * change[2]);
        float above =
            an_coarsen(misses[i][1] + terms->slope_by_azimuth * change[0] +
                       terms->slope_by_slope * change[1] + terms->slope_by_depth * change[2]);
        float *own = out + terms->column;
        own[X] += terms->azimuth_by_x * aside + terms->slope_by_x * above;
        own[Y] += terms->azimuth_by_y * aside + terms->slope_by_y * above;
        own[YAW] += terms->azimuth_by_yaw * aside;
        own[TILT] += terms->azimuth_by_tilt * aside + terms->slope_by_tilt * above;
        own[ROLL] += terms->azimuth_by_roll * aside + terms->slope_by_roll * above;
    }
}

/* The misses that a move of the cameras adds, and their pull on the track. */
static void move_cameras(const AnTrackTerms *track, const AnSightingTerms *terms, const float *move,
                         float (*misses)[2], float pull[3]) {
    float sum[3] = {0.0f, 0.0f, 0.0f};
    for (int32_t i = 0; i < track->count; i++, terms++) {
        const float *own = move + terms->column;
        float miss[2] = {
            an_coarsen(terms->azimuth_by_x * own[X] + terms->azimuth_by_y * own[Y] +
                       terms->azimuth_by_yaw * own[YAW] + terms->azimuth_by_tilt * own[TILT] +
                       terms->azimuth_by_roll * own[ROLL]),
            an_coarsen(terms->slope_by_x * own[X] + terms->slope_by_y * own[Y] +
                       terms->slope_by_tilt * own[TILT] + terms->slope_by_roll * own[ROLL])};
        add_to_track(terms, miss, sum);
        misses[i][0] = miss[0], misses[i][1] = miss[1];
    }
    pull[0] = sum[0], pull[1] = sum[1], pull[2] = sum[2];
}

static void stiffen(AnAdjustment *adjustment, const AnSightingTerms *terms) {
    AnBandedRow *rows = adjustment->preconditioner + terms->column;
    rows[X][0] += STIFFNESS_KEPT * (an_square(terms->azimuth_by_x) + an_square(terms->slope_by_x));
    rows[Y][0] += STIFFNESS_KEPT * (an_square(terms->azimuth_by_y) + an_square(terms->slope_by_y));
    rows[Y][1] += STIFFNESS_KEPT * (terms->azimuth_by_x * terms->azimuth_by_y +
                                    terms->slope_by_x * terms->slope_by_y);
    rows[YAW][YAW - X] += STIFFNESS_KEPT * terms->azimuth_by_yaw * terms->azimuth_by_x;
    rows[YAW][YAW - Y] += STIFFNESS_KEPT * terms->azimuth_by_yaw * terms->azimuth_by_y;
    rows[YAW][0] += STIFFNESS_KEPT * an_square(terms->azimuth_by_yaw);
    rows[TILT][0] += STIFFNESS_KEPT * an_square(terms->slope_by_tilt);
    rows[ROLL][0] +=
        STIFFNESS_KEPT * (an_square(terms->azimuth_by_roll) + an_square(terms->slope_by_roll));
}

static void linearize_track(AnAdjustment *adjustment, AnWindow *window, int32_t index) {
    const AnTrack *track = &window->tracks[index];
    AnTrackTerms *own = &adjustment->tracks[adjustment->track_count];
    AnSightingTerms *first = adjustment->terms + adjustment->terms_count;
    /* Depths are damped, but pull no camera towards a usual depth: that would stretch the path. */
    AnMatrix3 normal = an_matrix3_diagonal(1.0f, 1.0f, 1.0f / an_square(AN_INVERSE_DEPTH_SPREAD));
    float misses[AN_WINDOW_FRAMES][2];
    an_clear(own, sizeof *own);
    own->track = (int16_t)index;
    for (int32_t i = track->first; i != AN_NONE; i = window->sightings[i].next) {
        int32_t frame = an_window_frame_of(window, i);
        AnSightingTerms *terms = first + own->count;
        linearize_sighting(track, an_window_frame(window, frame), &window->sightings[i], terms,
                           misses[own->count]);
        add_to_track(terms, misses[own->count], own->pull);
        normal.at[0][0] +=
            an_square(terms->azimuth_by_azimuth) + an_square(terms->slope_by_azimuth);
        normal.at[1][0] += terms->slope_by_slope * terms->slope_by_azimuth;
        normal.at[1][1] += an_square(terms->slope_by_slope);
        normal.at[2][0] += terms->azimuth_by_depth * terms->azimuth_by_azimuth +
                           terms->slope_by_depth * terms->slope_by_azimuth;
        normal.at[2][1] += terms->slope_by_depth * terms->slope_by_slope;
        normal.at[2][2] += an_square(terms->azimuth_by_depth) + an_square(terms->slope_by_depth);
        if (frame < adjustment->first_free) continue;
        terms->column = AN_FRAME_UNKNOWNS * (frame - adjustment->first_free);
        stiffen(adjustment, terms);
        own->count++;
    }
    if (!an_matrix3_invert(&normal, &own->inverse)) return;
    add_to_cameras(own, first, misses, own->pull, adjustment->residual);
    adjustment->track_count++;
    adjustment->terms_count += own->count;
}

static float dot(const float *a, const float *b, int32_t size) {
    float sum = 0.0f;
    for (int32_t i = 0; i < size; i++) sum += a[i] * b[i];
    return sum;
}

/* Chooses the next conjugate direction and starts its product. Returns false once converged. */
static bool turn_direction(AnAdjustment *adjustment, bool is_first) {
    int32_t size = adjustment->size;
    float *guess = adjustment->product;
    an_copy(guess, adjustment->residual, (size_t)size * sizeof(float));
    an_banded_solve(adjustment->preconditioner, size, guess);
    float agreement = dot(guess, adjustment->residual, size);
    if (agreement < 1e-2f || adjustment->iterations-- <= 0) return false;
    float kept = is_first ? 0.0f : an_min(agreement / adjustment->agreement, 1e3f);
    for (int32_t i = 0; i < size; i++) {
        float way = guess[i] + (is_first ? 0.0f : kept * adjustment->direction[i]);
        adjustment->direction[i] = an_flush(an_clamp(way, -1e3f, 1e3f));
    }
    adjustment->agreement = agreement;
    an_banded_multiply(adjustment->priors, size, adjustment->direction, adjustment->product);
    return true;
}

static bool advance(AnAdjustment *adjustment) {
    for (int32_t i = 0; i < adjustment->size; i++)
        adjustment->product[i] = an_flush(adjustment->product[i]);
    float curvature = dot(adjustment->direction, adjustment->product, adjustment->size);
    if (curvature < 1e-4f * adjustment->agreement) return false;
    float length = an_flush(adjustment->agreement / curvature);
    for (int32_t i = 0; i < adjustment->size; i++) {
        adjustment->change[i] += length * adjustment->direction[i];
        float left = adjustment->residual[i] - length * adjustment->product[i];
        adjustment->residual[i] = an_flush(an_clamp(left, -1e12f, 1e12f));
    }
    return true;
}

static void move_frames(AnAdjustment *adjustment, AnWindow *window) {
    for (int32_t i = 0; i < adjustment->size; i++)
        adjustment->change[i] = an_coarsen(an_clamp(adjustment->change[i], -0.5f, 0.5f));
    const float *change = adjustment->change;
    for (int32_t index = adjustment->first_free; index < window->end;
         index++, change += AN_FRAME_UNKNOWNS) {
        AnWindowFrame *frame = &window->frames[an_window_slot(index)];
        AnPose body = {frame->body.x + change[X], frame->body.y + change[Y],
                       frame->body.heading + change[HEADING]};
        an_window_place(frame, body);
        frame->yaw = an_wrap(an_coarsen(frame->yaw + change[YAW]));
        frame->tilt = an_clamp(frame->tilt + change[TILT], -1.0f, 1.0f);
        frame->roll = an_clamp(frame->roll + change[ROLL], -1.0f, 1.0f);
    }
}

static void move_track(const AnAdjustment *adjustment, const AnTrackTerms *own,
                       const AnSightingTerms *terms, AnTrack *track) {
    float misses[AN_WINDOW_FRAMES][2], pull[3], change[3];
    move_cameras(own, terms, adjustment->change, misses, pull);
    for (int i = 0; i < 3; i++) pull[i] += own->pull[i];
    pull[2] +=
        (track->ray.inverse_depth - AN_USUAL_INVERSE_DEPTH) / an_square(AN_INVERSE_DEPTH_SPREAD);
    give_way(own, pull, change);
    an_track_shift(track, change);
    track->covariance = own->inverse;
}

/* Goes on through the tracks, for one product or to move them. Returns the sightings done. */
static int32_t visit_tracks(AnAdjustment *adjustment, AnWindow *window) {
    int32_t done = 0;
    bool multiplies = adjustment->stage == MULTIPLY;
    while (adjustment->cursor < adjustment->track_count && done < MULTIPLIED_AT_ONCE) {
        const AnTrackTerms *own = &adjustment->tracks[adjustment->cursor++];
        const AnSightingTerms *terms = adjustment->terms + adjustment->terms_cursor;
        if (multiplies) {
            float misses[AN_WINDOW_FRAMES][2], pull[3];
            move_cameras(own, terms, adjustment->direction, misses, pull);
            add_to_cameras(own, terms, misses, pull, adjustment->product);
        } else {
            move_track(adjustment, own, terms, &window->tracks[own->track]);
        }
        adjustment->terms_cursor += own->count;
        done += own->count + 2;
    }
    return done;
}

static void iterate_if(AnAdjustment *adjustment, AnWindow *window, bool goes_on) {
    adjustment->cursor = adjustment->terms_cursor = 0;
    adjustment->stage = goes_on ? MULTIPLY : MOVE_TRACKS;
    if (!goes_on) move_frames(adjustment, window);
}

int32_t an_adjustment_step(AnAdjustment *adjustment, AnWindow *window) {
    int32_t done = 0;
    switch (adjustment->stage) {
    case PRIORS:
        add_priors(adjustment, window);
        adjustment->cursor = adjustment->track_count = adjustment->terms_count = 0;
        adjustment->stage = LINEARIZE;
        return 400 * adjustment->size;
    case LINEARIZE:
        for (; adjustment->cursor < window->track_end && done < LINEARIZED_AT_ONCE;
             adjustment->cursor++) {
            const AnTrack *track = &window->tracks[adjustment->cursor];
            if (track->count < 2 || track->last_frame < adjustment->first_free) continue;
            linearize_track(adjustment, window, adjustment->cursor);
            done += track->count + 2;
        }
        if (adjustment->cursor == window->track_end) adjustment->stage = FACTOR;
        return 12000 + 950 * done;
    case FACTOR:
        an_banded_factor(adjustment->preconditioner, adjustment->size);
        for (int32_t i = 0; i < adjustment->size; i++)
            adjustment->residual[i] = an_flush(-adjustment->residual[i]);
        iterate_if(adjustment, window, turn_direction(adjustment, true));
        return 1000 * adjustment->size;
    case MULTIPLY:
        done = visit_tracks(adjustment, window);
        if (adjustment->cursor < adjustment->track_count) return 200 * done;
        iterate_if(adjustment, window, advance(adjustment) && turn_direction(adjustment, false));
        return 200 * done + 500 * adjustment->size;
    case MOVE_TRACKS:
        done = visit_tracks(adjustment, window);
        if (adjustment->cursor == adjustment->track_count) adjustment->stage = DONE;
        return 1000 + 200 * done;
    default:
        return 0;
    }
}
