/* Markov localization that recovers. A scan that fits badly is tried as a bump; if that does not
   explain it, a rival belief starts from the whole map, and takes over once it has earned it. */
#ifndef AN_MARKOV_MARKOV_H
#define AN_MARKOV_MARKOV_H

#include "native/ranging/markov/grid.h"

#define AN_MARKOV_BELIEFS 3

typedef enum { AN_GRID_FOLLOWED, AN_GRID_BUMPED, AN_GRID_RELOCATED } AnGridEvent;

typedef struct {
    AnGrid grid;
    AnGridBelief belief, rival, spare;
    bool knows_nothing, was_suspect;
    float usual_fit;
    float crowding;   /* the usual share of readings that people cut short */
    float rival_odds; /* logarithmic */
    int32_t rival_age;
    int32_t idle, rest; /* updates since the last rival, and the least before the next */
} AnRangeMarkov;

/* `memory` has an_grid_size bytes for AN_MARKOV_BELIEFS. */
void an_range_markov_start(AnRangeMarkov *markov, const AnRangeMap *map, int32_t headings,
                           int32_t capacity, bool knows_nothing, void *memory);
/* Moves by `step` and weighs `grid.probes`. An empty belief, as at a known start or off the map,
   begins anew from `reckoned`. */
AnGridEvent an_range_markov_update(AnRangeMarkov *markov, AnPose step, AnSpread noise,
                                   const AnGaussianPose *reckoned);
/* False in a crowd and where the map is thin: corrections there say little about odometry. */
bool an_range_markov_sees_well(const AnRangeMarkov *markov);

#endif
