#include "native/matching/strip_sensor.h"

#include "native/base/bytes.h"
#include "native/matching/alignment.h"
#include "native/matching/edges.h"
#include "native/matching/peaks.h"

/* Gauss-Newton steps are most of a frame's work, so the CANDIDATES share this many. */
#define STEPS 3
#define CANDIDATES 3
/* A peak below this share of the best correlation is not tried... */
#define WEAKEST_SHARE 0.6f
/* ...and the share rises by this times the best candidate's fit. */
#define RIVALRY_PER_FIT 0.3f
/* A step shorter than this changes the heading by under half a degree, and is the last. */
#define SETTLED_CELLS 0.15f
/* Yaws closer than this converge to the same match. */
#define SAME_CANDIDATE (2.0f * AN_COLUMN_ANGLE)
/* A tilt with a larger deviation may be a whole row off, so rows are searched too, up to
   MOST_ROW_SHIFTS either way. */
#define KNOWN_TILT_DEG 2.5f
#define MOST_ROW_SHIFTS 6
/* A frame shows a step forward as a zoom, but a step aside looks like a turn. So the camera may
   move forward, by this share of the walls' distance, but hardly at all aside. */
#define AHEAD_SPREAD 0.1f
#define ASIDE_SPREAD_M 0.002f
/* Patches are not quite independent, so their summed log odds are scaled by this. */
#define ODDS_PER_SCORE 0.8f
/* The share of a frame's measured offset from the spot that is taken over. */
#define PLACE_GAIN 0.3f
/* Offsets smaller than this are mostly noise, and are taken over less. */
#define PLACE_NOISE_M 0.1f
/* Only a frame that fits this well (twice chance) updates the light and the offset. */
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
    const AnStripState *strip;
    Candidate candidates[AN_MOST_HEADINGS];
    int32_t count, room;
} Matching;

static AnCameraPose camera_pose_for(const Matching *matching, float yaw) {
    AnPose body = {matching->spot->pose.x + matching->strip->x,
                   matching->spot->pose.y + matching->strip->y, yaw - matching->observation->pan};
    return an_camera_pose_of(body, matching->observation);
}

static void start(const Matching *matching, Candidate *candidate, float yaw, float tilt) {
    AnPrior *prior = &candidate->prior;
    prior->mean = camera_pose_for(matching, yaw);
    float sine, cosine;
    an_sincos(yaw, &sine, &cosine);
    AnMatrix3 turn = {{{cosine, -sine, 0.0f}, {sine, cosine, 0.0f}, {0.0f, 0.0f, 1.0f}}};
    AnMatrix3 own = an_matrix3_diagonal(
        1.0f / an_square(AHEAD_SPREAD * an_min(matching->parameters->wall_distance_m, 5.0f)),
        1.0f / an_square(ASIDE_SPREAD_M), 1.0f / an_square(2.0f * SAME_CANDIDATE));
    prior->information = an_matrix3_propagate(&turn, &own);
    prior->tilt_spread = matching->parameters->tilt_noise_deg * AN_DEGREE;
    prior->trust = 1.0f;
    prior->is_thorough = matching->parameters->tilt_noise_deg > KNOWN_TILT_DEG;
    candidate->alignment = an_alignment_start(prior->mean, matching->strip->light);
    candidate->alignment.camera_pose.at[AN_TILT] = tilt;
}

/* The camera's yaw at which the middle of its frame shows this direction of the spot. */
static float yaw_toward(const Matching *matching, float direction) {
    direction += matching->spot->pose.heading;
    AnCameraPose camera = camera_pose_for(matching, direction);
    return an_yaw_toward(matching->spot, direction,
                         an_spot_inverse_depth(matching->spot, direction),
                         an_camera_floor_pose(&camera));
}

static Candidate *candidate_near(Matching *matching, float yaw) {
    for (int32_t i = 0; i < matching->count; i++) {
        float apart = an_wrap(matching->candidates[i].prior.mean.at[AN_YAW] - yaw);
        if (an_abs(apart) < SAME_CANDIDATE) return &matching->candidates[i];
    }
    return 0;
}

/* Takes the place of a weaker one in the same direction, or else of the weakest. */
static void offer(Matching *matching, float yaw, float tilt, float correlation) {
    Candidate *place = candidate_near(matching, yaw);
    if (!place && matching->count < matching->room) {
        place = &matching->candidates[matching->count++];
        place->correlation = -1.0f;
    }
    if (!place) {
        place = matching->candidates;
        for (int32_t i = 1; i < matching->count; i++)
            if (matching->candidates[i].correlation < place->correlation)
                place = &matching->candidates[i];
    }
    if (correlation <= place->correlation) return;
    place->correlation = correlation;
    start(matching, place, yaw, tilt);
}

/* Returns the best correlation. */
static float suggest(Matching *matching, int32_t row_shifts, AnHeadings *headings) {
    AnEdges edges;
    an_edges_find(&edges, matching->observation->brightness[0]);
    float best = -1.0f, scores[AN_COLUMNS];
    for (int32_t shift = -row_shifts; shift <= row_shifts; shift++) {
        AnPeak peaks[AN_MOST_HEADINGS];
        an_edges_correlate(&edges, matching->observation->first_row + shift, matching->spot,
                           scores);
        int32_t count = an_peaks_find(scores, AN_COLUMNS, peaks, matching->room);
        if (count && peaks[0].height > best) {
            best = peaks[0].height;
            an_copy(headings->scores, scores, sizeof scores);
            headings->score_count = AN_COLUMNS;
        }
        for (int32_t i = 0; i < count && peaks[i].height > WEAKEST_SHARE * best; i++)
            offer(matching, yaw_toward(matching, peaks[i].direction), (float)shift * AN_ROW_SLOPE,
                  peaks[i].height);
    }
    return best;
}

/* The best so far gets more steps, unless an untried one could beat it. Null once it has settled.
 */
static Candidate *most_promising(Matching *matching) {
    Candidate *best = 0, *untried = 0;
    float highest = 0.0f;
    for (Candidate *own = matching->candidates; own < matching->candidates + matching->count;
         own++) {
        float promise =
            own->alignment.score + 0.5f * own->alignment.area * own->alignment.last_step;
        if (own->alignment.steps == 0 && (!untried || own->correlation > untried->correlation))
            untried = own;
        if (own->alignment.steps > 0 && (!best || promise > highest)) best = own, highest = promise;
    }
    if (!best) return untried;
    float rivalry = WEAKEST_SHARE + RIVALRY_PER_FIT * an_alignment_fit(&best->alignment);
    if (untried && untried->correlation >= rivalry * best->correlation) return untried;
    return best->alignment.last_step > SETTLED_CELLS ? best : 0;
}

static void update_state(AnStripState *strip, const Candidate *best) {
    if (an_alignment_fit(&best->alignment) < GOOD_FIT) return;
    const float *found = best->alignment.camera_pose.at, *thought = best->prior.mean.at;
    strip->light = best->alignment.light;
    float dx = an_coarsen(found[AN_X] - thought[AN_X]),
          dy = an_coarsen(found[AN_Y] - thought[AN_Y]);
    /* At the spot itself, following the noise would only add to it. */
    float away = dx * dx + dy * dy + an_square(strip->x) + an_square(strip->y);
    float gain = an_coarsen(PLACE_GAIN * away / (away + an_square(PLACE_NOISE_M)));
    strip->x = an_flush(strip->x + gain * dx);
    strip->y = an_flush(strip->y + gain * dy);
}

static AnHeadingCandidate candidate_of(const AnAlignment *alignment, float pan) {

    /* One that has not settled is still off by a part of its last step. */
    float variance = an_square(alignment->yaw_spread) +
                     an_square(0.25f * alignment->last_step * AN_COLUMN_ANGLE);
    AnHeadingCandidate candidate = {an_wrap(alignment->camera_pose.at[AN_YAW] - pan), variance,
                                    ODDS_PER_SCORE * alignment->score, an_alignment_fit(alignment)};
    return candidate;
}

void an_strip_measure(const AnSpot *spot, const AnObservation *observation,
                      const AnCompassParameters *parameters, AnStripState *strip,
                      AnHeadings *headings) {
    int32_t row_shifts = 0, steps = STEPS;
    Matching matching;
    matching.spot = spot, matching.observation = observation, matching.parameters = parameters;
    matching.strip = strip, matching.count = 0, matching.room = CANDIDATES;
    if (parameters->tilt_noise_deg > KNOWN_TILT_DEG) {
        float rows = 2.0f * parameters->tilt_noise_deg * AN_DEGREE / AN_ROW_SLOPE;
        row_shifts = an_min_int(an_round(rows), MOST_ROW_SHIFTS);
        matching.room = AN_MOST_HEADINGS, steps = 5 * STEPS;
    }
    headings->score_count = 0;
    float best_correlation = suggest(&matching, row_shifts, headings);
    float expected = strip->heading + observation->pan;
    if (strip->has_heading && !candidate_near(&matching, expected))
        offer(&matching, expected, 0.0f, an_max(best_correlation, 0.0f));

    AnFrameGrid frame_grid;
    an_frame_grid_init(&frame_grid, observation);
    for (Candidate *next; steps > 0 && (next = most_promising(&matching)); steps--)
        an_align(spot, &frame_grid, &next->prior, &next->alignment);

    const Candidate *best = 0;
    headings->count = 0;
    for (int32_t i = 0; i < matching.count; i++) {
        const Candidate *own = &matching.candidates[i];
        if (!own->alignment.steps) continue;
        headings->candidates[headings->count++] = candidate_of(&own->alignment, observation->pan);
        if (!best || own->alignment.score > best->alignment.score) best = own;
    }
    if (best) update_state(strip, best);
}
