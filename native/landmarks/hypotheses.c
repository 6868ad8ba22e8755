#include "native/landmarks/hypotheses.h"

/* Scores are logs of probabilities, against the best hypothesis's. */
#define REFUSAL_SCORE -5.0f  /* about one sighting in 150 is false */
#define FIRST_SCORE -12.0f   /* a new one takes the lead after three more refusals of the best */
#define DROPPED_SCORE -25.0f /* five refusals behind */
#define VAGUE_HEADING 0.3f   /* radians; with a wider deviation, the best one is only a guess */
/* Hypotheses nearer than this, in metres and radians, would converge; the worse one is dropped. */
#define ALIKE_M 0.05f
#define ALIKE_HEADING 0.03f
#define SETTLED_SIGHTINGS 3 /* taken in a row; then the refused ones before them were false */

void an_hypotheses_init(AnHypotheses *filter, const AnPlace *map, int32_t landmarks, float gate,
                        const AnGaussianPose *start) {
    filter->prior = an_whole_map_prior(map, landmarks);
    filter->all[0].belief = start ? *start : filter->prior;
    filter->all[0].score = 0.0f;
    filter->count = 1;
    filter->map = map;
    filter->gate = gate;
    filter->taken_in_a_row = 0;
    an_relocalizer_forget(&filter->relocalizer);
}

void an_hypotheses_move(AnHypotheses *filter, const AnChord *motion) {
    for (int32_t i = 0; i < filter->count; i++)
        an_kalman_move(an_kalman_of(&filter->all[i].belief), motion);
    an_relocalizer_move(&filter->relocalizer, motion);
}

static bool update(const AnHypotheses *filter, AnWeightedPose *hypothesis, const AnPolar *reading) {
    AnKalman kalman = an_kalman_of(&hypothesis->belief);
    AnMeasurement measurement;
    AnInnovation innovation;
    an_kalman_measure(kalman, reading, filter->map[reading->landmark], 0, &measurement);
    an_kalman_innovate(kalman, &measurement, &innovation);
    bool passes = innovation.chi_square <= filter->gate;
    /* Against the density of a perfect match by a certain pose. */
    float score = an_innovation_log_density(&innovation) +
                  0.5f * an_log(reading->variance[0] * reading->variance[1]);
    hypothesis->score += passes ? an_max(score, REFUSAL_SCORE) : REFUSAL_SCORE;
    if (passes) an_kalman_update(kalman, &measurement, &innovation);
    return passes;
}

static bool are_alike(const AnGaussianPose *one, const AnGaussianPose *other) {
    return an_hypot(one->pose.x - other->pose.x, one->pose.y - other->pose.y) < ALIKE_M &&
           an_abs(an_wrap(one->pose.heading - other->pose.heading)) < ALIKE_HEADING;
}

/* Sorts them, and drops the improbable and those that repeat a better one. */
static void prune(AnHypotheses *filter) {
    AnWeightedPose *all = filter->all;
    for (int32_t i = 1; i < filter->count; i++)
        for (int32_t k = i; k > 0 && all[k].score > all[k - 1].score; k--) {
            AnWeightedPose better = all[k];
            all[k] = all[k - 1];
            all[k - 1] = better;
        }
    float best = all[0].score;
    int32_t kept = 0;
    for (int32_t i = 0; i < filter->count; i++) {
        all[i].score = an_flush(all[i].score - best);
        bool is_new = all[i].score > DROPPED_SCORE;
        for (int32_t k = 0; k < kept; k++) is_new &= !are_alike(&all[k].belief, &all[i].belief);
        if (is_new) all[kept++] = all[i];
    }
    filter->count = kept;
}

bool an_hypotheses_see(AnHypotheses *filter, const AnPolar *reading) {
    bool is_vague = filter->all[0].belief.covariance.at[2][2] > an_square(VAGUE_HEADING);
    bool passes = update(filter, &filter->all[0], reading);
    for (int32_t i = 1; i < filter->count; i++) update(filter, &filter->all[i], reading);
    prune(filter);
    filter->taken_in_a_row =
        passes && !is_vague ? an_min_int(filter->taken_in_a_row + 1, SETTLED_SIGHTINGS) : 0;
    if (filter->taken_in_a_row == SETTLED_SIGHTINGS) an_relocalizer_forget(&filter->relocalizer);
    if (filter->taken_in_a_row) return true;

    an_relocalizer_add(&filter->relocalizer, reading);
    AnLandmarkFix fix = an_relocalizer_fix(&filter->relocalizer, filter->map, &filter->prior);
    if (fix.has_two_landmarks) {
        AnWeightedPose added = {fix.belief, is_vague ? 0.0f : FIRST_SCORE};
        filter->count = an_min_int(filter->count + 1, AN_MAX_HYPOTHESES);
        filter->all[filter->count - 1] = added;
    }
    return passes;
}
