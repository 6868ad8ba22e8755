/* Markov-Kalman localization (Gutmann, 2002). A coarse grid of positions, which knows no heading
   and reads only ranges, tells which sightings are plausible and when the EKF is astray. */
#ifndef AN_MARKOV_KALMAN_H
#define AN_MARKOV_KALMAN_H

#include "native/landmarks/kalman.h"

#define AN_GRID_SIDE 40 /* cells; each sighting visits them all */
#define AN_GRID_CELLS (AN_GRID_SIDE * AN_GRID_SIDE)

typedef struct {
    AnGaussianPose belief;      /* the EKF's */
    float cells[AN_GRID_CELLS]; /* probabilities, scaled so that the largest is one */
    AnPlace corner;             /* the middle of the first cell */
    float cell_size, gate;
    float walked; /* since the grid last spread */
    int32_t refusals;
} AnMarkovKalman;

void an_markov_kalman_init(AnMarkovKalman *filter, const AnPlace *map, int32_t landmarks,
                           float gate, const AnGaussianPose *start);
void an_markov_kalman_move(AnMarkovKalman *filter, const AnChord *motion);
/* False if the EKF did not take it. */
bool an_markov_kalman_see(AnMarkovKalman *filter, const AnPolar *reading, AnPlace place);

#endif
