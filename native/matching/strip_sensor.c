#include "native/matching/strip_sensor.h"

#include "native/base/bytes.h"
#include "native/matching/alignment.h"
#include "native/matching/edges.h"
#include "native/matching/parallax.h"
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
/* A thorough search goes on to this, since steps along a bare wall are short but many. */
#define THOROUGH_SETTLED_CELLS 0.04f
/* Yaws closer than this converge to the same match. */
#define SAME_CANDIDATE (2.0f * AN_COLUMN_ANGLE)
/* With an unknown tilt, so many rows are searched either way. */
#define MOST_ROW_SHIFTS 6
/* Such a thorough search tries AN_MOST_HEADINGS candidates with this many steps. A narrow view's
   edges suggest less and its steps cost less, so it gets up to NARROW_EFFORT times as many. */
#define THOROUGH_STEPS 15
#define NARROW_EFFORT 3
#define MOST_CANDIDATES (NARROW_EFFORT * AN_MOST_HEADINGS)
/* It then restarts a best match that fits worse than this, with so many steps each time. */
#define DOUBTFUL_FIT 0.5f
#define RESTART_STEPS 4
/* Dusk, haze and a camera's tone curve change the contrast, so such a match is also tried with
   this much more and less. That must gain so many nats, over more than so many textured patches,
   which chance seldom does. */
#define OTHER_CONTRAST 1.25f
#define CONTRAST_NATS 1.0f
#define CONTRAST_PATCHES 5.0f
/* The cells that an ERS-7 sees. A view with fewer counts as narrow. */
#define USUAL_CELLS 240.0f
/* A frame shows a step forward as a zoom, but a step aside looks like a turn. So the camera may
   move forward, by this share of the walls' distance, but hardly at all aside. */
#define AHEAD_SPREAD 0.1f
#define ASIDE_SPREAD_M 0.002f
/* Farther walls count as this far, since the step ahead would otherwise be unbounded. */
#define FARTHEST_WALL_M 5.0f
/* Patches are not quite independent, so their summed log odds are scaled by this. The fewer they
   are the less they repeat each other, so in a narrow view it rises, up to the second. */
#define ODDS_PER_SCORE 0.8f
#define NARROW_ODDS_PER_SCORE 1.6f
/* True matches fix the yaw to within this deviation. */
#define FIRM_YAW (0.45f * AN_DEGREE)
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
    Candidate candidates[MOST_CANDIDATES];
    float axis_slope, odds_per_score;
    int32_t count, room;
} Matching;

static AnCameraPose camera_pose_for(const Matching *matching, float yaw) {
    AnPose body = {matching->spot->pose.x + matching->strip->x,
                   matching->spot->pose.y + matching->strip->y, yaw - matching->observation->pan};
    return an_camera_pose_of(body, matching->observation);
}

static float wall_distance(const Matching *matching) {
    return an_min(matching->parameters->wall_distance_m, FARTHEST_WALL_M);
}

static void start(const Matching *matching, Candidate *candidate, float yaw, float tilt) {
    AnPrior *prior = &candidate->prior;
    prior->mean = camera_pose_for(matching, yaw);
    float sine, cosine;
    an_sincos(yaw, &sine, &cosine);
    AnMatrix3 turn = {{{cosine, -sine, 0.0f}, {sine, cosine, 0.0f}, {0.0f, 0.0f, 1.0f}}};
    AnMatrix3 own = an_matrix3_diagonal(1.0f / an_square(AHEAD_SPREAD * wall_distance(matching)),
                                        1.0f / an_square(ASIDE_SPREAD_M),
                                        1.0f / an_square(2.0f * SAME_CANDIDATE));
    prior->information = an_matrix3_propagate(&turn, &own);
    prior->tilt_spread = matching->parameters->tilt_noise_deg * AN_DEGREE;
    prior->trust = 1.0f;
    prior->is_thorough = matching->parameters->tilt_noise_deg > AN_KNOWN_TILT_DEG;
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
static float suggest(Matching *matching, const AnEdges *edges, int32_t row_shifts,
                     AnHeadings *headings) {
    float best = -1.0f, scores[AN_COLUMNS];
    for (int32_t shift = -row_shifts; shift <= row_shifts; shift++) {
        AnPeak peaks[MOST_CANDIDATES];
        an_edges_correlate(edges, matching->observation->first_row + shift, matching->spot, scores);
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
    float settled = best->prior.is_thorough ? THOROUGH_SETTLED_CELLS : SETTLED_CELLS;
    return best->alignment.last_step > settled ? best : 0;
}

/* The aligned candidate with the highest score; null if there is none. */
static Candidate *best_left(Matching *matching) {
    Candidate *best = 0;
    for (Candidate *own = matching->candidates; own < matching->candidates + matching->count; own++)
        if (own->alignment.steps && (!best || own->alignment.score > best->alignment.score))
            best = own;
    return best;
}

/* Fine stripes, such as blinds, can hold a match a cell beside its true place. */
static void restart_beside(const AnSpot *spot, const AnFrameGrid *frame_grid, Candidate *best) {
    AnAlignment found = best->alignment;
    for (int32_t side = -1; side <= 1; side += 2) {
        AnAlignment tried = an_alignment_start(found.camera_pose, found.light);
        tried.camera_pose.at[AN_YAW] += (float)side * AN_COLUMN_ANGLE;
        an_align_fully(spot, frame_grid, &best->prior, RESTART_STEPS, &tried);
        if (tried.score > best->alignment.score) best->alignment = tried;
    }
}

/* If another contrast suits the best candidate, its rivals are judged by that one too. */
static void try_contrasts(Matching *matching, AnFrameGrid *frame_grid, Candidate *best) {
    float chosen = 1.0f, highest = best->alignment.score + CONTRAST_NATS;
    for (int32_t i = 0; i < 2; i++) {
        float contrast = i ? OTHER_CONTRAST : 1.0f / OTHER_CONTRAST;
        AnAlignment tried = best->alignment;
        an_frame_grid_stretch(frame_grid, contrast);
        an_align(matching->spot, frame_grid, &best->prior, &tried);
        if (tried.score > highest) highest = tried.score, chosen = contrast;
    }
    an_frame_grid_stretch(frame_grid, chosen);
    if (chosen == 1.0f) return;
    for (Candidate *own = matching->candidates; own < matching->candidates + matching->count; own++)
        for (int32_t step = 0; step < 2 && own->alignment.steps; step++)
            an_align(matching->spot, frame_grid, &own->prior, &own->alignment);
}

static void reconsider(Matching *matching, AnFrameGrid *frame_grid) {
    Candidate *best = best_left(matching);
    if (!best || an_alignment_fit(&best->alignment) > DOUBTFUL_FIT) return;
    if (best->alignment.clear_area > CONTRAST_PATCHES) try_contrasts(matching, frame_grid, best);
    restart_beside(matching->spot, frame_grid, best);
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

/* A free tilt lets any horizon be laid on any other. So a match pays for a tilt beyond the usual,
   and counts less where level edges make its score and leave its yaw loose. */
static float evidence_of(const Candidate *own) {
    const AnAlignment *alignment = &own->alignment;
    if (!own->prior.is_thorough) return alignment->score;
    float tilt = an_coarsen(alignment->camera_pose.at[AN_TILT] / own->prior.tilt_spread);
    float firmness = FIRM_YAW / an_max(alignment->yaw_spread, FIRM_YAW);
    return firmness * alignment->score - an_max(tilt * tilt - 1.0f, 0.0f);
}

static AnHeadingCandidate candidate_of(const Matching *matching, const Candidate *own) {
    const AnAlignment *alignment = &own->alignment;
    /* Alignment rolls the frame about a level axis, which swings a tilted line of sight aside. */
    const float *found = alignment->camera_pose.at;
    float yaw = found[AN_YAW] - matching->axis_slope * found[AN_ROLL];
    /* One that has not settled is still off by a part of its last step. */
    float variance = an_square(alignment->yaw_spread) +
                     an_square(0.25f * alignment->last_step * AN_COLUMN_ANGLE);
    AnHeadingCandidate candidate = {an_wrap(yaw - matching->observation->pan), variance,
                                    matching->odds_per_score * evidence_of(own),
                                    an_alignment_fit(alignment)};
    return candidate;
}

/* How many times fewer cells than usual the frame has seen; at least 1. */
static float narrowness_of(const AnEdges *edges) {
    int32_t cells = 1;
    for (int32_t row = 0; row < AN_VIEW_ROWS; row++) cells += 2 * edges->row_cells[row];
    return an_max(USUAL_CELLS / (float)cells, 1.0f);
}

void an_strip_measure(const AnSpot *spot, const AnObservation *observation,
                      const AnCompassParameters *parameters, float axis_slope, AnStripState *strip,
                      AnHeadings *headings) {
    int32_t row_shifts = 0, steps = STEPS;
    Matching matching;
    matching.spot = spot, matching.observation = observation, matching.parameters = parameters;
    matching.strip = strip, matching.count = 0, matching.room = CANDIDATES;
    AnEdges edges;
    an_edges_find(&edges, observation->brightness[0]);
    float narrowness = narrowness_of(&edges);
    matching.axis_slope = axis_slope;
    matching.odds_per_score = an_min(ODDS_PER_SCORE * an_sqrt(narrowness), NARROW_ODDS_PER_SCORE);
    if (parameters->tilt_noise_deg > AN_KNOWN_TILT_DEG) {
        int32_t effort = an_min_int((int32_t)narrowness, NARROW_EFFORT);
        float rows = 2.0f * parameters->tilt_noise_deg * AN_DEGREE / AN_ROW_SLOPE;
        row_shifts = an_min_int(an_round(rows), MOST_ROW_SHIFTS);
        matching.room = effort * AN_MOST_HEADINGS, steps = effort * THOROUGH_STEPS;
    }
    headings->score_count = 0;
    float best_correlation = suggest(&matching, &edges, row_shifts, headings);
    float expected = strip->heading + observation->pan;
    if (strip->has_heading && !candidate_near(&matching, expected))
        offer(&matching, expected, 0.0f, an_max(best_correlation, 0.0f));

    AnFrameGrid frame_grid;
    an_frame_grid_init(&frame_grid, observation);
    for (Candidate *next; steps > 0 && (next = most_promising(&matching)); steps--)
        an_align(spot, &frame_grid, &next->prior, &next->alignment);
    if (parameters->tilt_noise_deg > AN_KNOWN_TILT_DEG) reconsider(&matching, &frame_grid);

    headings->count = 0;
    for (Candidate *own; headings->count < AN_MOST_HEADINGS && (own = best_left(&matching));) {
        if (!headings->count) {
            update_state(strip, own);
            headings->parallax = an_parallax_spread(&own->prior, &own->alignment, ASIDE_SPREAD_M,
                                                    parameters->wall_distance_m);
        }
        headings->candidates[headings->count++] = candidate_of(&matching, own);
        own->alignment.steps = 0;
    }
}
