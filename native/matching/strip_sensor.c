#include "native/matching/strip_sensor.h"

#include "native/base/bytes.h"
#include "native/matching/alignment.h"
#include "native/matching/edges.h"
#include "native/matching/peaks.h"

/* Alignment steps are most of a frame's work, so the candidates share a fixed number. */
#define STEPS 3
#define CANDIDATES 3
#define WEAKEST_SHARE 0.6f /* of the best correlation */
#define RIVALRY_PER_FIT 0.3f
#define SETTLED_CELLS 0.15f
#define SAME_CANDIDATE (2.0f * AN_COLUMN_ANGLE)
#define KNOWN_TILT_DEG 2.5f
#define MOST_ROW_SHIFTS 6
/* A frame tells how near it is to what it sees, but a step aside looks like a turn. */
#define AHEAD_SPREAD 0.1f /* as a share of the walls' distance */
#define ASIDE_SPREAD_M 0.002f
#define ODDS_PER_SCORE 0.8f
#define PLACE_GAIN 0.3f
#define PLACE_NOISE_M 0.1f
#define GOOD_FIT 0.25f

typedef struct {
    float correlation;
    AnPrior prior;
    AnAlignment alignment;
} Candidate;

typedef struct {
    const AnSpot *spot;
    const AnObservation *observation;
    const AnCompassParameters *parameters;
    const AnHints *hints;
    Candidate candidates[AN_MOST_GUESSES];
    int32_t count, room;
} Trial;

static AnVantage vantage_for(const Trial *trial, float yaw) {
    AnPose body = {trial->spot->pose.x + trial->hints->x, trial->spot->pose.y + trial->hints->y,
                   yaw - trial->observation->pan};
    return an_camera_vantage(body, trial->observation);
}

static void start(const Trial *trial, Candidate *candidate, float yaw, float tilt) {
    AnPrior *prior = &candidate->prior;
    prior->mean = vantage_for(trial, yaw);
    float sine, cosine;
    an_sincos(yaw, &sine, &cosine);
    AnMatrix3 turn = {{{cosine, -sine, 0.0f}, {sine, cosine, 0.0f}, {0.0f, 0.0f, 1.0f}}};
    AnMatrix3 own = an_matrix3_diagonal(
        1.0f / an_square(AHEAD_SPREAD * an_min(trial->parameters->wall_distance_m, 5.0f)),
        1.0f / an_square(ASIDE_SPREAD_M), 1.0f / an_square(2.0f * SAME_CANDIDATE));
    prior->information = an_matrix3_propagate(&turn, &own);
    prior->tilt_spread = trial->parameters->tilt_noise_deg * AN_DEGREE;
    prior->trust = 1.0f;
    prior->is_thorough = trial->parameters->tilt_noise_deg > KNOWN_TILT_DEG;
    candidate->alignment = an_alignment_start(prior->mean, trial->hints->light);
    candidate->alignment.vantage.at[AN_TILT] = tilt;
}

/* The camera's yaw at which the middle of its frame shows this direction of the spot. */
static float yaw_toward(const Trial *trial, float direction) {
    direction += trial->spot->pose.heading;
    AnVantage camera = vantage_for(trial, direction);
    return an_yaw_toward(trial->spot, direction, an_spot_nearness(trial->spot, direction),
                         an_vantage_pose(&camera));
}

static Candidate *candidate_near(Trial *trial, float yaw) {
    for (int32_t i = 0; i < trial->count; i++) {
        float apart = an_wrap(trial->candidates[i].prior.mean.at[AN_YAW] - yaw);
        if (an_abs(apart) < SAME_CANDIDATE) return &trial->candidates[i];
    }
    return 0;
}

/* Takes the place of a weaker one in the same direction, or else of the weakest. */
static void offer(Trial *trial, float yaw, float tilt, float correlation) {
    Candidate *place = candidate_near(trial, yaw);
    if (!place && trial->count < trial->room) {
        place = &trial->candidates[trial->count++];
        place->correlation = -1.0f;
    }
    if (!place) {
        place = trial->candidates;
        for (int32_t i = 1; i < trial->count; i++)
            if (trial->candidates[i].correlation < place->correlation)
                place = &trial->candidates[i];
    }
    if (correlation <= place->correlation) return;
    place->correlation = correlation;
    start(trial, place, yaw, tilt);
}

/* Returns the best correlation. */
static float suggest(Trial *trial, int32_t row_shifts, AnReading *reading) {
    AnEdges edges;
    an_edges_find(&edges, trial->observation->brightness[0]);
    float best = -1.0f, scores[AN_COLUMNS];
    for (int32_t shift = -row_shifts; shift <= row_shifts; shift++) {
        AnPeak peaks[AN_MOST_GUESSES];
        an_edges_correlate(&edges, trial->observation->first_row + shift, trial->spot, scores);
        int32_t count = an_peaks_find(scores, AN_COLUMNS, peaks, trial->room);
        if (count && peaks[0].height > best) {
            best = peaks[0].height;
            an_copy(reading->scores, scores, sizeof scores);
            reading->score_count = AN_COLUMNS;
        }
        for (int32_t i = 0; i < count && peaks[i].height > WEAKEST_SHARE * best; i++)
            offer(trial, yaw_toward(trial, peaks[i].direction), (float)shift * AN_ROW_SLOPE,
                  peaks[i].height);
    }
    return best;
}

/* The best so far gets more steps, unless an untried one could beat it. Null once it has settled.
 */
static Candidate *most_promising(Trial *trial) {
    Candidate *best = 0, *untried = 0;
    float highest = 0.0f;
    for (Candidate *own = trial->candidates; own < trial->candidates + trial->count; own++) {
        float promise = own->alignment.score + 0.5f * own->alignment.area * own->alignment.stride;
        if (own->alignment.steps == 0 && (!untried || own->correlation > untried->correlation))
            untried = own;
        if (own->alignment.steps > 0 && (!best || promise > highest)) best = own, highest = promise;
    }
    if (!best) return untried;
    float rivalry = WEAKEST_SHARE + RIVALRY_PER_FIT * an_alignment_fit(&best->alignment);
    if (untried && untried->correlation >= rivalry * best->correlation) return untried;
    return best->alignment.stride > SETTLED_CELLS ? best : 0;
}

static void take_hints(AnHints *hints, const Candidate *best) {
    if (an_alignment_fit(&best->alignment) < GOOD_FIT) return;
    const float *found = best->alignment.vantage.at, *thought = best->prior.mean.at;
    hints->light = best->alignment.light;
    float dx = an_coarsen(found[AN_X] - thought[AN_X]),
          dy = an_coarsen(found[AN_Y] - thought[AN_Y]);
    /* At the spot itself, following the noise would only add to it. */
    float away = dx * dx + dy * dy + an_square(hints->x) + an_square(hints->y);
    float gain = an_coarsen(PLACE_GAIN * away / (away + an_square(PLACE_NOISE_M)));
    hints->x = an_flush(hints->x + gain * dx);
    hints->y = an_flush(hints->y + gain * dy);
}

static AnGuess guess_of(const AnAlignment *alignment, float pan) {

    /* One that has not settled is still off by a part of its last step. */
    float variance =
        an_square(alignment->yaw_spread) + an_square(0.25f * alignment->stride * AN_COLUMN_ANGLE);
    AnGuess guess = {an_wrap(alignment->vantage.at[AN_YAW] - pan), variance,
                     ODDS_PER_SCORE * alignment->score, an_alignment_fit(alignment)};
    return guess;
}

void an_strip_read(const AnSpot *spot, const AnObservation *observation,
                   const AnCompassParameters *parameters, AnHints *hints, AnReading *reading) {
    int32_t row_shifts = 0, steps = STEPS;
    Trial trial;
    trial.spot = spot, trial.observation = observation, trial.parameters = parameters;
    trial.hints = hints, trial.count = 0, trial.room = CANDIDATES;
    if (parameters->tilt_noise_deg > KNOWN_TILT_DEG) {
        float rows = 2.0f * parameters->tilt_noise_deg * AN_DEGREE / AN_ROW_SLOPE;
        row_shifts = an_min_int(an_round(rows), MOST_ROW_SHIFTS);
        trial.room = AN_MOST_GUESSES, steps = 5 * STEPS;
    }
    reading->score_count = 0;
    float best_correlation = suggest(&trial, row_shifts, reading);
    float expected = hints->heading + observation->pan;
    if (hints->has_heading && !candidate_near(&trial, expected))
        offer(&trial, expected, 0.0f, an_max(best_correlation, 0.0f));

    AnSight sight;
    an_sight_init(&sight, observation);
    for (Candidate *next; steps > 0 && (next = most_promising(&trial)); steps--)
        an_align(spot, &sight, &next->prior, &next->alignment);

    const Candidate *best = 0;
    reading->count = 0;
    for (int32_t i = 0; i < trial.count; i++) {
        const Candidate *own = &trial.candidates[i];
        if (!own->alignment.steps) continue;
        reading->guesses[reading->count++] = guess_of(&own->alignment, observation->pan);
        if (!best || own->alignment.score > best->alignment.score) best = own;
    }
    if (best) take_hints(hints, best);
}
