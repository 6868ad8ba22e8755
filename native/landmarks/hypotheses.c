#include "native/landmarks/hypotheses.h"

#define REFUSAL_SCORE -5.0f
#define NEWBORN_SCORE -12.0f /* it takes the lead after a few more refusals of the best */
#define DROPPED_SCORE -25.0f
#define VAGUE_HEADING 0.3f

void an_hypotheses_init(AnHypotheses *filter, const AnPlace *map, int32_t landmarks, float gate,
                        const AnGaussian *start) {
    filter->anywhere = an_anywhere(map, landmarks);
    filter->all[0].pose = start ? *start : filter->anywhere;
    filter->all[0].score = 0.0f;
    filter->count = 1;
    filter->map = map;
    filter->gate = gate;
    filter->quiet = 0;
    an_finder_forget(&filter->finder);
}

void an_hypotheses_move(AnHypotheses *filter, const AnChord *motion) {
    for (int32_t i = 0; i < filter->count; i++)
        an_kalman_move(an_kalman_of(&filter->all[i].pose), motion);
    an_finder_move(&filter->finder, motion);
}

static bool update(const AnHypotheses *filter, AnCandidate *hypothesis, const AnPolar *reading) {
    AnKalman kalman = an_kalman_of(&hypothesis->pose);
    AnMeasurement measurement;
    AnInnovation innovation;
    an_kalman_measure(kalman, reading, filter->map[reading->landmark], 0, &measurement);
    an_kalman_innovate(kalman, &measurement, &innovation);
    bool passes = innovation.misfit <= filter->gate;
    /* Against the density of a perfect match by a certain pose. */
    float score = an_innovation_log_density(&innovation) +
                  0.5f * an_log(reading->variance[0] * reading->variance[1]);
    hypothesis->score += passes ? an_max(score, REFUSAL_SCORE) : REFUSAL_SCORE;
    if (passes) an_kalman_update(kalman, &measurement, &innovation);
    return passes;
}

static bool are_alike(const AnGaussian *one, const AnGaussian *other) {
    return an_hypot(one->mean[0] - other->mean[0], one->mean[1] - other->mean[1]) < 0.05f &&
           an_abs(an_wrap(one->mean[2] - other->mean[2])) < 0.03f;
}

/* Sorts them, and drops the improbable and those that repeat a better one. */
static void prune(AnHypotheses *filter) {
    AnCandidate *all = filter->all;
    for (int32_t i = 1; i < filter->count; i++)
        for (int32_t k = i; k > 0 && all[k].score > all[k - 1].score; k--) {
            AnCandidate better = all[k];
            all[k] = all[k - 1];
            all[k - 1] = better;
        }
    float best = all[0].score;
    int32_t kept = 0;
    for (int32_t i = 0; i < filter->count; i++) {
        all[i].score = an_flush(all[i].score - best);
        bool is_new = all[i].score > DROPPED_SCORE;
        for (int32_t k = 0; k < kept; k++) is_new &= !are_alike(&all[k].pose, &all[i].pose);
        if (is_new) all[kept++] = all[i];
    }
    filter->count = kept;
}

bool an_hypotheses_see(AnHypotheses *filter, const AnPolar *reading) {
    bool is_vague = filter->all[0].pose.covariance[8] > an_square(VAGUE_HEADING);
    bool passes = update(filter, &filter->all[0], reading);
    for (int32_t i = 1; i < filter->count; i++) update(filter, &filter->all[i], reading);
    prune(filter);
    filter->quiet = passes && !is_vague ? an_min_int(filter->quiet + 1, 3) : 0;
    if (filter->quiet == 3) an_finder_forget(&filter->finder);
    if (filter->quiet) return true;

    an_finder_add(&filter->finder, reading);
    AnFinding fix = an_finder_fix(&filter->finder, filter->map, &filter->anywhere);
    if (fix.is_crossed) {
        AnCandidate newborn = {fix.pose, is_vague ? 0.0f : NEWBORN_SCORE};
        filter->count = an_min_int(filter->count + 1, AN_MAX_HYPOTHESES);
        filter->all[filter->count - 1] = newborn;
    }
    return passes;
}
