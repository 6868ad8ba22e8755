#include "native/landmarks/model/motion.h"

#include "native/base/bytes.h"

#define LONGEST_STEP 1000.0f /* metres or radians; it keeps products of steps finite */
#define FASTEST_TURN 5.0f /* radians a second; a faster one comes from two stamps close together   \
                           */
/* The turn that drags is at most this many radians a metre: turning on the spot loses no way. */
#define TIGHTEST_CURVE 8.0f
/* Variance per second at rest, in square metres and square radians: no belief gets certain. */
#define CREEP 1e-6f

/* As an_sanitize, but also drops what would underflow in the longer products here. */
static float coarse(const float *value, float limit) {
    float safe = an_sanitize(value, limit);
    return an_abs(safe) < 1e-8f ? 0.0f : safe;
}

AnStep an_step_sanitize(const AnStep *step) {
    AnStep safe = {coarse(&step->forward, LONGEST_STEP), coarse(&step->left, LONGEST_STEP),
                   coarse(&step->turn, LONGEST_STEP),    an_max(coarse(&step->seconds, 1e4f), 0.0f),
                   coarse(&step->speed_change, 100.0f),  coarse(&step->rate_change, 100.0f)};
    return safe;
}

float an_step_turn_rate(const AnStep *step) {
    return an_min(an_abs(step->turn) / an_max(step->seconds, 1e-6f), FASTEST_TURN);
}

/* The chord of an arc over its length; no division by the turn where that is near zero. */
static float chord_share(float turn) {
    float half = an_flush(0.5f * turn);
    return an_abs(half) < 0.1f ? 1.0f - half * half * (1.0f / 6) : an_sin(half) / half;
}

static void add_noise(const AnModel *model, const AnStep *step, AnChord *motion) {
    const AnLandmarkParameters *p = &model->parameters;
    float ahead = an_abs(step->forward), aside = an_abs(step->left), turn = an_abs(step->turn);
    float along = an_square(p->walk_noise_m), across = an_square(p->side_noise_m);
    float pivot = an_square(p->pivot_noise_m) * turn, creep = CREEP * step->seconds;
    float distances = an_square(model->motion_noise[0]), angles = an_square(model->motion_noise[1]);
    motion->variance[0] = distances * (along * ahead + across * aside + pivot) + creep;
    motion->variance[1] = distances * (across * ahead + along * aside + pivot) + creep;
    motion->variance[2] = creep + angles * an_square(AN_DEGREE) *
                                      (an_square(p->veer_noise_deg) * (ahead + aside) +
                                       an_square(p->turn_noise_deg) * turn);
    for (int i = 0; i < 3; i++) motion->variance[i] = an_flush(motion->variance[i]);
}

void an_step_chord(const AnModel *model, const AnStep *step, AnChord *motion) {
    float(*by_term)[AN_MOTION_TERMS] = motion->by_term;
    float chord = an_flush(chord_share(step->turn));
    float forward = an_flush(chord * step->forward), left = an_flush(chord * step->left);
    float rate = an_step_turn_rate(step), excess = rate - model->parameters.slip_above_rad_s;
    float too_fast = excess > 1e-6f ? an_flush(step->turn * excess / rate) : 0.0f;
    float made = an_flush(step->turn - model->parameters.turn_slip * too_fast);
    float drag = an_min(an_abs(made), TIGHTEST_CURVE * an_abs(forward));

    an_clear(by_term, sizeof motion->by_term);
    by_term[0][AN_SPEED_ERROR] = forward;
    by_term[0][AN_TURN_DRAG] = forward < 0.0f ? drag : -drag;
    by_term[0][AN_DELAY] = -step->speed_change;
    by_term[1][AN_SPEED_ERROR] = left;
    by_term[2][AN_TURN_ERROR] = step->turn;
    by_term[2][AN_VEER] = step->forward;
    by_term[2][AN_TURN_SLIP] = -too_fast;
    by_term[2][AN_DELAY] = -step->rate_change;

    float stated[3] = {forward, left, step->turn};
    for (int row = 0; row < 3; row++) {
        float sum = stated[row];
        for (int term = 0; term < AN_DELAY; term++) sum += by_term[row][term] * model->terms[term];
        sum += by_term[row][AN_DELAY] * (model->terms[AN_DELAY] - model->parameters.delay_s);
        motion->mean[row] = an_flush(sum);
    }
    add_noise(model, step, motion);
}
