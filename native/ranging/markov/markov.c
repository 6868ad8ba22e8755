#include "native/ranging/markov/markov.h"

#include "native/ranging/markov/ray_check.h"

/* The prior log odds of a bump (1 in 20) and of a kidnapping (1 in 1,100) at an update. */
#define BUMP_ODDS -3.0f
#define KIDNAP_ODDS -7.0f
/* A rival is dropped at these log odds, from which it would hardly come back. */
#define HOPELESS_ODDS -30.0f
/* The deviations of a bump, in cells and radians: a kick, or a wheel that spins on a sill. */
#define BUMP_CELLS 6.0f
#define BUMP_TURN 0.6f
/* Under these shares of the usual fit, a bump is tried, and the pose is suspect. */
#define BUMP_SHARE 0.88f
#define SUSPECT_SHARE 0.8f
/* Fits, as shares of the scan. A clear fit needs no ray check. A rival gains odds only with a good
   fit. Under a hopeless fit, one scan is enough to start a global search. */
#define CLEAR_FIT 0.8f
#define GOOD_FIT 0.65f
#define HOPELESS_FIT 0.45f
/* A miss that a person or an unmapped room explains counts as this share of a hit. */
#define EXCUSED_SHARE 0.75f
/* The robot is in a crowd when people usually block this share of its readings. */
#define CROWDED 0.15f
/* A scan with fewer readings would fit almost anywhere, so it starts no recovery. */
#define FEWEST_READINGS 5
/* In updates: the age at which an undecided rival is dropped, and the longest wait for the next.
   Both bound the time that global searches take where the map is poor. */
#define OLDEST_RIVAL 30
#define LONGEST_BACKOFF 32
/* A usual fit under SO_SO_FIT may be a look-alike place. It is checked every PATIENCE updates,
   times the backoff. */
#define PATIENCE 24
#define SO_SO_FIT 0.77f

void an_range_markov_start(AnRangeMarkov *markov, const AnRangeMap *map, int32_t headings,
                           int32_t capacity, bool needs_global_search, void *memory) {
    AnGridBelief beliefs[AN_MARKOV_BELIEFS];
    an_grid_start(&markov->grid, map, headings, capacity, beliefs, AN_MARKOV_BELIEFS, memory);
    markov->belief = beliefs[0];
    markov->rival = beliefs[1];
    markov->spare = beliefs[2];
    markov->needs_global_search = needs_global_search;
    markov->was_suspect = false;
    markov->usual_fit = 0.85f;
    markov->crowding = markov->rival_odds = 0.0f;
    markov->rival_age = 0;
    markov->idle = PATIENCE;
    markov->backoff = 1;
}

bool an_range_markov_sees_well(const AnRangeMarkov *markov) {
    return markov->crowding < CROWDED && markov->belief.fit > HOPELESS_FIT;
}

static bool is_blind(const AnRangeMarkov *markov) {
    return markov->grid.end_points.readings < FEWEST_READINGS;
}

static AnRayCheck check(const AnRangeMarkov *markov, const AnGridBelief *belief) {
    return an_ray_check(&markov->grid.end_points, markov->grid.map, belief);
}

/* Returns the belief's evidence without its hits behind walls, plus `excused` of its innocent
 * misses. */
static float checked_evidence(const AnRangeMarkov *markov, const AnGridBelief *belief,
                              AnRayCheck found, float excused) {
    float credit = excused * (found.blocked + found.unmapped) - found.through;
    return belief->evidence + credit * markov->grid.end_points.evidence;
}

static void swap(AnGridBelief *first, AnGridBelief *second) {
    AnGridBelief kept = *first;
    *first = *second;
    *second = kept;
}

static void predict_and_weigh(AnRangeMarkov *markov, AnPose step, AnPoseVariance noise,
                              const AnGaussianPose *dead_reckoned, AnGridBelief *result) {
    if (markov->belief.count > 0) {
        an_grid_predict_and_weigh(&markov->grid, &markov->belief, step, noise, result);
    } else {
        AnPoseVariance variance = an_gaussian_variance(dead_reckoned);
        variance.position += noise.position;
        variance.heading += noise.heading;
        an_grid_search_near(&markov->grid, dead_reckoned->pose, variance, result);
    }
    if (result->count == 0) result->evidence = 0.0f; /* that of a scan which misses wholly */
}

static bool was_bumped(const AnRangeMarkov *markov, const AnGridBelief *smooth,
                       const AnGridBelief *bumped) {
    if (bumped->fit < an_max(0.75f * markov->usual_fit, HOPELESS_FIT)) return false;
    float excused = bumped->fit >= CLEAR_FIT && markov->crowding < CROWDED ? 0.0f : 1.0f;
    return bumped->evidence > smooth->evidence &&
           checked_evidence(markov, bumped, check(markov, bumped), excused) >
               checked_evidence(markov, smooth, check(markov, smooth), excused);
}

/* Moves and weighs the belief. If the scan fits badly, tries again with the noise of a bump. That
   second try may overwrite the old belief, whose cells have by then become the grid's sources. */
static AnGridEvent follow(AnRangeMarkov *markov, AnPose step, AnPoseVariance noise,
                          const AnGaussianPose *dead_reckoned) {
    AnGridBelief *smooth = &markov->spare, *bumped = &markov->belief;
    predict_and_weigh(markov, step, noise, dead_reckoned, smooth);
    if (smooth->fit < BUMP_SHARE * markov->usual_fit && !is_blind(markov)) {
        noise.position += an_square(BUMP_CELLS * bumped->cell);
        noise.heading += an_square(BUMP_TURN);
        predict_and_weigh(markov, step, noise, dead_reckoned, bumped);
        bumped->evidence += BUMP_ODDS;
        if (was_bumped(markov, smooth, bumped)) return AN_GRID_BUMPED;
    }
    swap(bumped, smooth);
    return AN_GRID_FOLLOWED;
}

/* Whether to start a global search. It is slow, and one poor scan is common where the map is thin,
   so it takes two poor scans in a row or a hopeless one. */
static bool needs_rival(AnRangeMarkov *markov, AnRayCheck held, AnGridEvent event) {
    float fit = markov->belief.fit + EXCUSED_SHARE * (held.blocked + 0.75f * held.unmapped);
    bool is_suspect = fit < an_max(GOOD_FIT, SUSPECT_SHARE * markov->usual_fit);
    bool was_suspect = markov->was_suspect || event == AN_GRID_BUMPED;
    markov->was_suspect = is_suspect || event == AN_GRID_BUMPED;
    markov->idle = an_min_int(markov->idle + 1, LONGEST_BACKOFF * PATIENCE);
    if (markov->idle < markov->backoff || is_blind(markov)) return false;
    if (markov->usual_fit > CLEAR_FIT && !is_suspect)
        markov->backoff = an_max_int(markov->backoff - 1, 1);
    /* A look-alike place has an excuse for every miss, so a lasting so-so fit is checked too. */
    if (markov->usual_fit < SO_SO_FIT && markov->idle >= PATIENCE * markov->backoff) return true;
    return is_suspect && (was_suspect || fit < HOPELESS_FIT);
}

static bool agrees(const AnGridBelief *rival, const AnGridBelief *belief) {
    if (belief->count == 0) return false;
    AnGaussianPose held = an_belief_mode(belief);
    return an_belief_support(rival, &held) > 0.95f;
}

/* Returns true if the rival has won. One that has lost is dropped, and the backoff doubles. */
static bool judge_rival(AnRangeMarkov *markov, AnRayCheck held) {
    AnGridBelief *rival = &markov->rival;
    float margin = checked_evidence(markov, rival, check(markov, rival), 0.0f) -
                   checked_evidence(markov, &markov->belief, held, EXCUSED_SHARE);
    /* Where the map is wrong, some other place always fits a little better. */
    markov->rival_odds += rival->fit >= GOOD_FIT ? margin : an_min(margin, 0.0f);
    if (rival->fit > 0.85f * GOOD_FIT && markov->rival_odds > HOPELESS_ODDS &&
        ++markov->rival_age <= OLDEST_RIVAL && !agrees(rival, &markov->belief))
        return markov->rival_odds > 0.0f;
    rival->count = 0;
    markov->idle = 0;
    markov->backoff = an_min_int(2 * markov->backoff, LONGEST_BACKOFF);
    return false;
}

/* Updates the rival, or starts one if it is needed. Returns true if it has won. */
static bool challenge(AnRangeMarkov *markov, AnPose step, AnPoseVariance noise, AnRayCheck held,
                      AnGridEvent event) {
    bool is_needed = needs_rival(markov, held, event);
    if (markov->rival.count > 0) {
        an_grid_predict_and_weigh(&markov->grid, &markov->rival, step, noise, &markov->rival);
    } else if (is_needed) {
        an_grid_search_all(&markov->grid, &markov->rival);
        markov->rival_odds = KIDNAP_ODDS;
        markov->rival_age = 0;
    } else {
        return false;
    }
    return judge_rival(markov, held);
}

AnGridEvent an_range_markov_update(AnRangeMarkov *markov, AnPose step, AnPoseVariance noise,
                                   const AnGaussianPose *dead_reckoned) {
    if (markov->needs_global_search) {
        markov->needs_global_search = is_blind(markov);
        if (!markov->needs_global_search) an_grid_search_all(&markov->grid, &markov->belief);
        return AN_GRID_RELOCATED;
    }
    AnGridEvent event = follow(markov, step, noise, dead_reckoned);
    AnRayCheck held = check(markov, &markov->belief);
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
