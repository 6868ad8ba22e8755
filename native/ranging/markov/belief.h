/* The position probability grid of Burgard and Fox, holding only the cells that matter. */
#ifndef AN_MARKOV_BELIEF_H
#define AN_MARKOV_BELIEF_H

#include "native/ranging/model/gaussian.h"

/* Cells whose log probability is this far under the best one's are dropped, to keep it small. */
#define AN_GRID_DEPTH 12.0f

typedef struct {
    uint16_t x, y, heading;
    float weight; /* a probability; its unscaled logarithm while the grid is being filled */
} AnGridCell;

typedef struct {
    AnGridCell *cells;
    int32_t count, capacity;
    float cell, heading_step; /* the size of a cell in metres and radians */
    int32_t best;             /* the likeliest cell */
    float fit;                /* how well the last scan fitted there, from 0 to 1 */
    float evidence;           /* the last scan's log likelihood */
    float top, floor;         /* while being filled: the best weight, and the least that is kept */
} AnGridBelief;

/* Empties the belief, so that it can be filled. */
void an_belief_begin(AnGridBelief *belief);
/* Adds a cell whose weight is above the floor. A full grid raises the floor. */
void an_belief_add(AnGridBelief *belief, AnGridCell cell, float fit);
/* Ends the filling: turns the log weights into probabilities, and sets the evidence. */
void an_belief_normalize(AnGridBelief *belief);

/* Returns the pose at the middle of a cell. */
AnPose an_belief_pose(const AnGridBelief *belief, int32_t index);
/* Returns the mean and covariance of the cells near the likeliest. The grid must not be empty. */
AnGaussianPose an_belief_mode(const AnGridBelief *belief);
/* Returns the second moments, about `pose`, that the cells far from it contribute. */
AnMatrix3 an_belief_far_moments(const AnGridBelief *belief, AnPose pose);
/* Returns the probability within the Gaussian's bounds, widened by the grid's own coarseness. */
float an_belief_support(const AnGridBelief *belief, const AnGaussianPose *gaussian);
/* Writes the likeliest cells that lie apart, down to `share` of the best; returns their count. */
int32_t an_belief_peaks(const AnGridBelief *belief, float share, AnPose *peaks, int32_t most);

#endif
