/* The probability of each degree of heading (Sturm, 3.2.3). */
#ifndef AN_LOCALIZE_BELIEF_H
#define AN_LOCALIZE_BELIEF_H

#include "native/matching/headings.h"

#define AN_BELIEF_CELLS 360

typedef struct {
    float cells[AN_BELIEF_CELLS];
    float origin; /* the heading of cell 0: a turn moves this, and no cell */

} AnBelief;

typedef struct {
    float heading, spread;
    float share; /* of the probability, within a few degrees of that heading */
} AnBeliefPeak;

void an_belief_reset(AnBelief *belief);
/* `forgotten` is the share of the probability that spreads evenly round the circle. */
void an_belief_move(AnBelief *belief, float turn, float variance, float forgotten);
/* `novelty`, from 0 to 1, keeps a view that is seen again from settling a tie by repetition. */
void an_belief_update(AnBelief *belief, const AnHeadings *headings, float pan_variance,
                      float novelty);
AnBeliefPeak an_belief_peak(const AnBelief *belief);
/* With cell 0 at heading 0. */
void an_belief_export(const AnBelief *belief, float cells[AN_BELIEF_CELLS]);
/* Adds a Gaussian of this height, out to where it no longer matters. */
void an_belief_add_gaussian(float cells[AN_BELIEF_CELLS], float heading, float variance,
                            float height);

#endif
