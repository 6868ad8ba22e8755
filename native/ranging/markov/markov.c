#include "native/ranging/markov/markov.h"

#include "native/ranging/markov/audit.h"

/* Log odds, before the scan is seen. */
#define BUMP_ODDS -3.0f
#define KIDNAP_ODDS -7.0f
#define HOPELESS_ODDS -30.0f
#define BUMP_CELLS 6.0f
#define BUMP_TURN 0.6f
/* Under these shares of the usual fit, a bump is tried, and the pose is suspect. */
#define BUMP_SHARE 0.88f
#define SUSPECT_SHARE 0.8f
/* A clear fit speaks for itself; a rival needs a good one; at a hopeless one the pose is lost. */
#define CLEAR_FIT 0.8f
#define GOOD_FIT 0.65f
#define HOPELESS_FIT 0.45f
/* An innocent miss counts this much for the pose that is held. */
#define EXCUSED_SHARE 0.75f
#define CROWDED 0.15f
#define FEWEST_READINGS 5
#define OLDEST_RIVAL 30
#define LONGEST_REST 32
#define PATIENCE 24
#define SO_SO_FIT 0.77f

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
    markov->crowding = markov->rival_odds = 0.0f;
    markov->rival_age = 0;
    markov->idle = PATIENCE;
    markov->rest = 1;
}

bool an_range_markov_sees_well(const AnRangeMarkov *markov) {
    return markov->crowding < CROWDED && markov->belief.fit > HOPELESS_FIT;
}

static bool is_blind(const AnRangeMarkov *markov) {
    return markov->grid.probes.readings < FEWEST_READINGS;
}

static AnAudit audit(const AnRangeMarkov *markov, const AnGridBelief *belief) {
    return an_audit(&markov->grid.probes, markov->grid.map, belief);
}

/* The belief's evidence, less its false hits, and with a share of its innocent misses. */
static float audited(const AnRangeMarkov *markov, const AnGridBelief *belief, AnAudit found,
                     float excused) {
    float credit = excused * (found.blocked + found.unmapped) - found.through;
    return belief->evidence + credit * markov->grid.probes.evidence;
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

static bool was_bumped(const AnRangeMarkov *markov, const AnGridBelief *smooth,
                       const AnGridBelief *bumped) {
    if (bumped->fit < an_max(0.75f * markov->usual_fit, HOPELESS_FIT)) return false;
    float excused = bumped->fit >= CLEAR_FIT && markov->crowding < CROWDED ? 0.0f : 1.0f;
    return bumped->evidence > smooth->evidence &&
           audited(markov, bumped, audit(markov, bumped), excused) >
               audited(markov, smooth, audit(markov, smooth), excused);
}

/* The second try overwrites the old belief, whose cells have by then become sources. */
static AnGridEvent follow(AnRangeMarkov *markov, AnPose step, AnSpread noise,
                          const AnGaussianPose *reckoned) {
    AnGridBelief *smooth = &markov->spare, *bumped = &markov->belief;
    predict_and_weigh(markov, step, noise, reckoned, smooth);
    if (smooth->fit < BUMP_SHARE * markov->usual_fit && !is_blind(markov)) {
        noise.position += an_square(BUMP_CELLS * bumped->cell);
        noise.heading += an_square(BUMP_TURN);
        predict_and_weigh(markov, step, noise, reckoned, bumped);
        bumped->evidence += BUMP_ODDS;
        if (was_bumped(markov, smooth, bumped)) return AN_GRID_BUMPED;
    }
    swap(bumped, smooth);
    return AN_GRID_FOLLOWED;
}

/* One poor scan is common where the map is thin, and a search is dear. */
static bool needs_rival(AnRangeMarkov *markov, AnAudit held, AnGridEvent event) {
    float fit = markov->belief.fit + EXCUSED_SHARE * (held.blocked + 0.75f * held.unmapped);
    bool is_suspect = fit < an_max(GOOD_FIT, SUSPECT_SHARE * markov->usual_fit);
    bool was_suspect = markov->was_suspect || event == AN_GRID_BUMPED;
    markov->was_suspect = is_suspect || event == AN_GRID_BUMPED;
    markov->idle = an_min_int(markov->idle + 1, LONGEST_REST * PATIENCE);
    if (markov->idle < markov->rest || is_blind(markov)) return false;
    if (markov->usual_fit > CLEAR_FIT && !is_suspect)
        markov->rest = an_max_int(markov->rest - 1, 1);
    /* A look-alike place has an excuse for every miss, so a lasting so-so fit is checked too. */
    if (markov->usual_fit < SO_SO_FIT && markov->idle >= PATIENCE * markov->rest) return true;
    return is_suspect && (was_suspect || fit < HOPELESS_FIT);
}

static bool agrees(const AnGridBelief *rival, const AnGridBelief *belief) {
    if (belief->count == 0) return false;
    AnGaussianPose held = an_belief_mode(belief);
    return an_belief_support(rival, &held) > 0.95f;
}

/* True if the rival has won. One that has lost is dismissed, for longer each time. */
static bool judge_rival(AnRangeMarkov *markov, AnAudit held) {
    AnGridBelief *rival = &markov->rival;
    float lead = audited(markov, rival, audit(markov, rival), 0.0f) -
                 audited(markov, &markov->belief, held, EXCUSED_SHARE);
    /* Where the map is wrong, some other place always fits a little better. */
    markov->rival_odds += rival->fit >= GOOD_FIT ? lead : an_min(lead, 0.0f);
    if (rival->fit > 0.85f * GOOD_FIT && markov->rival_odds > HOPELESS_ODDS &&
        ++markov->rival_age <= OLDEST_RIVAL && !agrees(rival, &markov->belief))
        return markov->rival_odds > 0.0f;
    rival->count = 0;
    markov->idle = 0;
    markov->rest = an_min_int(2 * markov->rest, LONGEST_REST);
    return false;
}

static bool challenge(AnRangeMarkov *markov, AnPose step, AnSpread noise, AnAudit held,
                      AnGridEvent event) {
    bool is_needed = needs_rival(markov, held, event);
    if (markov->rival.count > 0) {
        an_grid_follow(&markov->grid, &markov->rival, step, noise, &markov->rival);
    } else if (is_needed) {
        an_grid_search_all(&markov->grid, &markov->rival);
        markov->rival_odds = KIDNAP_ODDS;
        markov->rival_age = 0;
    } else {
        return false;
    }
    return judge_rival(markov, held);
}

AnGridEvent an_range_markov_update(AnRangeMarkov *markov, AnPose step, AnSpread noise,
                                   const AnGaussianPose *reckoned) {
    if (markov->knows_nothing) {
        markov->knows_nothing = is_blind(markov);
        if (!markov->knows_nothing) an_grid_search_all(&markov->grid, &markov->belief);
        return AN_GRID_RELOCATED;
    }
    AnGridEvent event = follow(markov, step, noise, reckoned);
    AnAudit held = audit(markov, &markov->belief);
    if (challenge(markov, step, noise, held, event)) {
        swap(&markov->belief, &markov->rival);
        markov->rival.count = 0;
        markov->usual_fit = markov->belief.fit;
        return AN_GRID_RELOCATED;
    }
    if (!is_blind(markov)) {
        markov->usual_fit += 0.05f * (an_max(markov->belief.fit, 0.3f) - markov->usual_fit);
        markov->crowding = an_flush(markov->crowding + 0.1f * (held.blocked - markov->crowding));
    }
    return event;
}
