/* A histogram filter over the heading, with one cell for each degree (Sturm, 3.2.3). */
#ifndef AN_LOCALIZE_BELIEF_H
#define AN_LOCALIZE_BELIEF_H

#include "native/matching/headings.h"

#define AN_BELIEF_CELLS 360

typedef struct {
    float cells[AN_BELIEF_CELLS];
    float origin; /* the heading of cell 0; a turn changes only this */

} AnBelief;

typedef struct {
    float heading, spread;
    float share; /* of the probability, within a few degrees of that heading */
} AnBeliefPeak;

void an_belief_reset(AnBelief *belief);
/* The prediction step. `forgotten` is the share of the probability that is spread evenly round the
   circle. */
void an_belief_move(AnBelief *belief, float turn, float variance, float forgotten);
/* The measurement step. `novelty` is 1 for a new view and 0 for a repeated one, which must not
   decide between rivals just by being seen often. */
void an_belief_update(AnBelief *belief, const AnHeadings *headings, float pan_variance,
                      float novelty);
AnBeliefPeak an_belief_peak(const AnBelief *belief);
/* Copies the cells, turned so that cell 0 is heading 0. */
void an_belief_export(const AnBelief *belief, float cells[AN_BELIEF_CELLS]);
/* Adds a Gaussian with this peak height to the cells. */
void an_belief_add_gaussian(float cells[AN_BELIEF_CELLS], float heading, float variance,
                            float height);

#endif
