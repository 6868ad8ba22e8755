/* The grid's sensor model: how well a scan's end points fit the map, for a tile of poses at once.
 */
#ifndef AN_MARKOV_WEIGH_H
#define AN_MARKOV_WEIGH_H

#include "native/ranging/markov/belief.h"
#include "native/ranging/matching/map.h"

#define AN_MAX_PROBES 256

/* The points of a scan that are looked up. A sonar's echo may come from anywhere on its arc, so
   it has several probes, of which the best counts. */
typedef struct {
    AnPoint points[AN_MAX_PROBES]; /* in cells */
    int32_t readings, per_reading;
    float evidence; /* the log likelihood of a full fit over a full miss */
    /* The points at one heading: */
    int32_t heading, x[AN_MAX_PROBES], y[AN_MAX_PROBES];
} AnProbes;

void an_probes_choose(AnProbes *probes, const AnEchoes *echoes,
                      const AnRangingParameters *parameters);
void an_probes_turn(AnProbes *probes, int32_t heading, float turn);
/* Adds the likely cells of the tile whose corner is (x, y) to the belief. `prior` has a
   probability for each of its cells, row by row. */
void an_probes_weigh(const AnProbes *probes, const AnRangeMap *map, int32_t x, int32_t y,
                     const float *prior, AnGridBelief *belief);

#endif
