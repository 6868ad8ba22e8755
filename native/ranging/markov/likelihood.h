/* The grid's sensor model, a likelihood field (Thrun, Burgard and Fox, section 6.4): it scores
   where a scan's beams end, for a whole tile of poses at once. */
#ifndef AN_MARKOV_LIKELIHOOD_H
#define AN_MARKOV_LIKELIHOOD_H

#include "native/ranging/markov/belief.h"
#include "native/ranging/matching/map.h"

/* Sums of this many bytes still fit 16 bits. */
#define AN_MAX_END_POINTS 256

/* The points of a scan that are looked up. A sonar's echo may come from anywhere on its arc, so
   it has several end points, of which the best counts. */
typedef struct {
    AnPoint points[AN_MAX_END_POINTS]; /* in cells */
    int32_t readings, per_reading;
    float evidence; /* the log likelihood of a full fit over a full miss */
    /* The points rotated to one heading, and rounded to cells. */
    int32_t heading, x[AN_MAX_END_POINTS], y[AN_MAX_END_POINTS];
} AnEndPoints;

/* Picks up to `grid_beams` readings, spread evenly along the walls that the scan shows. */
void an_end_points_choose(AnEndPoints *end_points, const AnScanPoints *scan,
                          const AnRangingParameters *parameters);
/* Rotates the points to the grid's heading number `heading`; `turn` is its step in radians. */
void an_end_points_rotate(AnEndPoints *end_points, int32_t heading, float turn);
/* Adds the likely cells of the tile whose corner is (x, y) to the belief. `prior` has a
   probability for each of its cells, row by row. */
void an_end_points_weigh(const AnEndPoints *end_points, const AnRangeMap *map, int32_t x, int32_t y,
                         const float *prior, AnGridBelief *belief);

#endif
