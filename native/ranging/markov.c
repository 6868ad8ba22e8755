#include "native/ranging/markov.h"

/* Log odds, before the scan is seen. */
#define BUMP_ODDS -3.0f
#define KIDNAP_ODDS -7.0f
#define HOPELESS_ODDS -30.0f
#define BUMP_CELLS 6.0f
#define BUMP_TURN 0.6f
/* Under these shares of the usual fit, a bump is tried, and the pose is suspect. */
#define BUMP_SHARE 0.88f
#define SUSPECT_SHARE 0.8f
/* A crowd is no reason to doubt a clear fit; a rival needs a good one; a hopeless one is lost. */
#define CLEAR_FIT 0.8f
#define GOOD_FIT 0.65f
#define HOPELESS_FIT 0.45f
/* Readings that people may have cut short count this much for the pose that is held. */
#define EXCUSED_SHARE 0.7f
#define CROWDED 0.15f
#define FEWEST_READINGS 5
#define OLDEST_RIVAL 30
#define LONGEST_REST 32

void an_range_markov_start(AnRangeMarkov *markov, const AnRangeMap *map, int32_t headings,
                           int32_t capacity, bool knows_nothing, void *memory) {
    AnGridBelief beliefs[AN_MARKOV_BELIEFS];
    an_grid_start(&markov->grid, map, headings, capacity, beliefs, AN_MARKOV_BELIEFS, memory);
    markov->belief = beliefs[0];
    markov->rival = beliefs[1];
    markov->spare = beliefs[2];
    markov->knows_nothing = knows_nothing;
    markov->was_suspect = false;
    markov->usual_fit = 0.85f;
    markov->crowding = 0.0f;
    markov->rival_odds = 0.0f;
    markov->rival_age = markov->rest = 0;
    markov->next_rest = 1;
}

bool an_range_markov_is_crowded(const AnRangeMarkov *markov) {
    return markov->crowding > CROWDED;
}

static void swap(AnGridBelief *first, AnGridBelief *second) {
    AnGridBelief kept = *first;
    *first = *second;
    *second = kept;
}

static void predict_and_weigh(AnRangeMarkov *markov, AnPose step, AnSpread noise,
                              const AnGaussianPose *reckoned, AnGridBelief *result) {
    if (markov->belief.count > 0) {
        an_grid_follow(&markov->grid, &markov->belief, step, noise, result);
    } else {
        AnSpread spread = an_gaussian_spread(reckoned);
        spread.position += noise.position;
        spread.heading += noise.heading;
        an_grid_search_near(&markov->grid, reckoned->pose, spread, result);
    }
    if (result->count == 0) result->evidence = 0.0f; /* that of a scan which misses wholly */
}

static float blocked(const AnGrid *grid, const AnGridBelief *belief) {
    return an_probes_blocked(&grid->probes, grid->map, belief);
}

/* Moves the belief on, and says whether that took a bump. The old belief is weighed again in
   place: its cells have become sources before the first is overwritten. */
static bool follow(AnRangeMarkov *markov, AnPose step, AnSpread noise,
                   const AnGaussianPose *reckoned) {
    const AnGrid *grid = &markov->grid;
    AnGridBelief *smooth = &markov->spare, *bumped = &markov->belief;
    predict_and_weigh(markov, step, noise, reckoned, smooth);
    if (smooth->fit < BUMP_SHARE * markov->usual_fit && grid->probes.readings >= FEWEST_READINGS) {
        noise.position += an_square(BUMP_CELLS * bumped->cell);
        noise.heading += an_square(BUMP_TURN);
        predict_and_weigh(markov, step, noise, reckoned, bumped);
        bumped->evidence += BUMP_ODDS;
        float lead = bumped->evidence - smooth->evidence;
        if (bumped->fit < CLEAR_FIT || an_range_markov_is_crowded(markov))
            lead += grid->probes.evidence * (blocked(grid, bumped) - blocked(grid, smooth));
        if (lead > 0.0f && bumped->fit > an_max(0.75f * markov->usual_fit, HOPELESS_FIT))
            return true;
    }
    swap(bumped, smooth);
    return false;
}

static void dismiss_rival(AnRangeMarkov *markov) {
    markov->rival.count = 0;
    markov->rest = markov->next_rest;
    markov->next_rest = an_min_int(2 * markov->next_rest, LONGEST_REST);
}

static bool agrees(const AnGridBelief *rival, const AnGridBelief *belief) {
    if (belief->count == 0) return false;
    AnGaussianPose held = an_belief_mode(belief);
    return an_belief_support(rival, &held) > 0.95f;
}

/* True if the rival has won. */
static bool judge_rival(AnRangeMarkov *markov, float excused) {
    const AnGridBelief *rival = &markov->rival;
    if (rival->fit < 0.85f * GOOD_FIT) return dismiss_rival(markov), false;
    float lead = rival->evidence - markov->belief.evidence - excused * markov->grid.probes.evidence;
    /* Where the map is wrong, some other place always fits a little better. */
    markov->rival_odds += rival->fit >= GOOD_FIT ? lead : an_min(lead, 0.0f);
    if (agrees(rival, &markov->belief) || markov->rival_odds < HOPELESS_ODDS ||
        ++markov->rival_age > OLDEST_RIVAL)
        return dismiss_rival(markov), false;
    return markov->rival_odds > 0.0f;
}

static bool challenge(AnRangeMarkov *markov, AnPose step, AnSpread noise, bool was_bumped) {
    float cut_short = blocked(&markov->grid, &markov->belief), excused = EXCUSED_SHARE * cut_short;
    markov->crowding = an_flush(markov->crowding + 0.1f * (cut_short - markov->crowding));
    float fit = markov->belief.fit + excused;
    bool is_suspect = fit < an_max(GOOD_FIT, SUSPECT_SHARE * markov->usual_fit);
    /* One poor scan is common where the map is thin, and a search is dear. */
    bool is_lost = is_suspect && (markov->was_suspect || was_bumped || fit < HOPELESS_FIT);
    markov->was_suspect = is_suspect || was_bumped;
    markov->rest = an_max_int(markov->rest - 1, 0);
    if (markov->rival.count > 0) {
        an_grid_follow(&markov->grid, &markov->rival, step, noise, &markov->rival);
    } else if (is_lost && markov->rest == 0 && markov->grid.probes.readings >= FEWEST_READINGS) {
        an_grid_search_all(&markov->grid, &markov->rival);
        markov->rival_odds = KIDNAP_ODDS;
        markov->rival_age = 0;
    } else {
        if (!is_suspect && markov->rest == 0)
            markov->next_rest = an_max_int(markov->next_rest - 1, 1);
        return false;
    }
    return judge_rival(markov, excused);
}

AnGridEvent an_range_markov_update(AnRangeMarkov *markov, AnPose step, AnSpread noise,
                                   const AnGaussianPose *reckoned) {
    bool is_blind = markov->grid.probes.readings < FEWEST_READINGS;
    if (markov->knows_nothing) {
        if (!is_blind) an_grid_search_all(&markov->grid, &markov->belief);
        markov->knows_nothing = is_blind;
        return AN_GRID_RELOCATED;
    }
    AnGridEvent event = follow(markov, step, noise, reckoned) ? AN_GRID_BUMPED : AN_GRID_FOLLOWED;
    if (challenge(markov, step, noise, event == AN_GRID_BUMPED)) {
        swap(&markov->belief, &markov->rival);
        markov->rival.count = 0;
        event = AN_GRID_RELOCATED;
    }
    if (!is_blind)
        markov->usual_fit += 0.05f * (an_max(markov->belief.fit, 0.3f) - markov->usual_fit);
    return event;
}
