#include "native/localize/belief.h"

#include "native/base/bytes.h"
#include "native/matching/peaks.h"

/* A cell's probability when nothing is known. */
#define EVEN (1.0f / AN_BELIEF_CELLS)
/* No cell falls below this probability, so that products never become denormal. */
#define LEAST 1e-12f

/* A frame's best candidate counts with log odds in this range, in nats. The upper bound lets later
   frames overrule a wrong one, and the lower lets weak frames add up. */
#define MOST_LOG_ODDS 14.0f
#define LEAST_LOG_ODDS 0.5f
/* The share of the gap in log odds between two candidates that is believed. Close rivals look
   alike, so the gap overstates the difference. It rises to 1 for a rival that is mere chance. */
#define RIVALRY 0.5f
/* Probability within this many degrees of the peak counts as agreeing with it. */
#define PEAK_CELLS 8
/* The spread is computed over this share of the probability. */
#define BULK 0.95f
/* A Gaussian is drawn out to this many deviations, where it is 4 millionths of its height. */
#define GAUSSIAN_REACH 5.0f

void an_belief_reset(AnBelief *belief) {
    for (int i = 0; i < AN_BELIEF_CELLS; i++) belief->cells[i] = EVEN;
    belief->origin = 0.0f;
}

/* Blurs over cells a stride apart, and mixes in the even belief. A stride that divides the circle
   splits it into rings, each of which is walked once. */
static void blur(float cells[AN_BELIEF_CELLS], int32_t stride, float variance, float forgotten) {
    float kept = an_coarsen(1.0f - forgotten), even = an_max(forgotten * EVEN, LEAST);
    float side = an_coarsen(0.5f * kept * variance / (float)(stride * stride)),
          middle = an_max(kept - 2.0f * side, 0.0f);
    for (float *start = cells; start < cells + stride; start++) {
        float *last = start + AN_BELIEF_CELLS - stride, first = *start, before = *last, own = first;
        for (float *cell = start; cell < last; cell += stride) {
            float after = cell[stride];
            *cell = middle * own + side * (before + after) + even;
            before = own, own = after;
        }
        *last = middle * own + side * (before + first) + even;
    }
}

void an_belief_move(AnBelief *belief, float turn, float variance, float forgotten) {
    static const uint8_t STRIDES[] = {1, 2, 4, 8, 15, 30, 60}; /* each fills the gaps of the next */
    belief->origin = an_flush(an_wrap(belief->origin + turn));
    variance *= 1.0f / (AN_DEGREE * AN_DEGREE);
    for (int i = 0; i == 0 || variance > 0.0f; i++, forgotten = 0.0f) {
        if (i == AN_COUNT(STRIDES)) {
            an_belief_reset(belief);
            return;
        }
        float part = an_min(variance, 0.5f * (float)(STRIDES[i] * STRIDES[i]));
        blur(belief->cells, STRIDES[i], an_coarsen(part), forgotten);
        variance -= part;
    }
}

void an_belief_add_gaussian(float cells[AN_BELIEF_CELLS], float heading, float variance,
                            float height) {
    float middle = heading * (1.0f / AN_DEGREE);
    float squared = an_clamp(variance * (1.0f / (AN_DEGREE * AN_DEGREE)), 0.1f, 1200.0f);
    int32_t reach = an_round(GAUSSIAN_REACH * an_sqrt(squared)), first = an_round(middle) - reach;
    /* From cell to cell a Gaussian changes by a ratio, and that ratio by a constant one. */
    float offset = (float)first - middle, rate = -0.5f / squared;
    float value = an_exp(rate * offset * offset), ratio = an_exp(rate * (2.0f * offset + 1.0f));
    float bend = an_exp(2.0f * rate);
    for (int32_t i = 0, cell = an_modulo(first, AN_BELIEF_CELLS); i <= 2 * reach; i++, cell++) {
        if (cell == AN_BELIEF_CELLS) cell = 0;
        cells[cell] += height * value;
        if (i < 2 * reach) value *= ratio, ratio *= bend;
    }
}

void an_belief_update(AnBelief *belief, const AnHeadings *headings, float pan_variance,
                      float novelty) {
    if (!headings->count) return;
    float best = headings->candidates[0].log_odds, likelihoods[AN_BELIEF_CELLS];
    for (int32_t i = 1; i < headings->count; i++)
        best = an_max(best, headings->candidates[i].log_odds);
    an_clear(likelihoods, sizeof likelihoods);
    /* The likelihoods are scaled so that the best candidate's is 1. */
    float none = an_exp(-an_clamp(best, novelty * LEAST_LOG_ODDS, MOST_LOG_ODDS));
    for (const AnHeadingCandidate *candidate = headings->candidates;
         candidate < headings->candidates + headings->count; candidate++) {
        float gap = best - candidate->log_odds;
        float unlike = an_coarsen(an_min(gap / an_max(best, LEAST_LOG_ODDS), 1.0f));
        float behind = gap * (RIVALRY + (1.0f - RIVALRY) * unlike);
        behind *= novelty + (1.0f - novelty) * an_min(behind / MOST_LOG_ODDS, 1.0f);
        if (behind > MOST_LOG_ODDS) continue;
        float height = (1.0f - none) * an_exp(-behind);
        an_belief_add_gaussian(likelihoods, candidate->heading - belief->origin,
                               candidate->variance + pan_variance, an_flush(height));
    }
    /* Four separate sums let the processor overlap the additions. */
    float first = 0.0f, second = 0.0f, third = 0.0f, fourth = 0.0f;
    float *end = belief->cells + AN_BELIEF_CELLS;
    for (float *cell = belief->cells, *likelihood = likelihoods; cell != end;
         cell += 4, likelihood += 4) {
        first += cell[0] *= likelihood[0] + none, second += cell[1] *= likelihood[1] + none;
        third += cell[2] *= likelihood[2] + none, fourth += cell[3] *= likelihood[3] + none;
    }
    float scale = 1.0f / ((first + second) + (third + fourth));
    for (float *cell = belief->cells; cell != end; cell += 4) {
        cell[0] = cell[0] * scale + LEAST, cell[1] = cell[1] * scale + LEAST;
        cell[2] = cell[2] * scale + LEAST, cell[3] = cell[3] * scale + LEAST;
    }
}

/* Positive floats are in the order of their bits, which are quicker to compare. */
static int32_t likeliest_cell(const float cells[AN_BELIEF_CELLS]) {
    const AnFloatBits *first = (const AnFloatBits *)cells, *top = first;
    uint32_t highest = 0;
    for (const AnFloatBits *cell = first; cell < first + AN_BELIEF_CELLS; cell++)
        if (cell->bits > highest) highest = cell->bits, top = cell;
    return (int32_t)(top - first);
}

AnBeliefPeak an_belief_peak(const AnBelief *belief) {
    const float *cells = belief->cells;
    int32_t top = likeliest_cell(cells);
    float highest = cells[top];
    /* The spread is that of the bulk: a trace of probability far off would outweigh it. */
    float squares = 0.0f, share = highest, bulk = highest, apart = 1.0f;
    const float *left = cells + top, *right = left, *last = cells + AN_BELIEF_CELLS - 1;
    for (int32_t i = 1; i < AN_BELIEF_CELLS / 2; i++, apart += 1.0f) {
        left = left == last ? cells : left + 1;
        right = right == cells ? last : right - 1;
        float both = *left + *right;
        squares += both * (apart * apart);
        bulk += both;
        if (i <= PEAK_CELLS)
            share = bulk;
        else if (bulk > BULK)
            break;
    }
    /* A Gaussian's logarithm is a parabola. */
    float offset = an_peak_offset(an_log(cells[an_modulo(top - 1, AN_BELIEF_CELLS)]),
                                  an_log(highest), an_log(cells[(top + 1) % AN_BELIEF_CELLS]));
    AnBeliefPeak peak = {an_wrap(belief->origin + ((float)top + offset) * AN_DEGREE),
                         an_sqrt(squares / bulk + 1.0f / 12) * AN_DEGREE, share};
    return peak;
}

void an_belief_export(const AnBelief *belief, float cells[AN_BELIEF_CELLS]) {
    int32_t shift = an_round(belief->origin * (1.0f / AN_DEGREE));
    for (int32_t i = 0; i < AN_BELIEF_CELLS; i++)
        cells[an_modulo(i + shift, AN_BELIEF_CELLS)] = belief->cells[i];
}
