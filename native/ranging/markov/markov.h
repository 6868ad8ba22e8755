/* Markov localization that recovers from bumps and kidnapping. When a scan fits badly, the step is
   repeated with far more motion noise. If that does not explain it, a second hypothesis, the rival,
   starts from a global search, and takes over once the scans since then have made it likelier. */
#ifndef AN_MARKOV_MARKOV_H
#define AN_MARKOV_MARKOV_H

#include "native/ranging/markov/grid.h"

/* The belief, its rival and a spare to compute into. */
#define AN_MARKOV_BELIEFS 3

typedef enum { AN_GRID_FOLLOWED, AN_GRID_BUMPED, AN_GRID_RELOCATED } AnGridEvent;

typedef struct {
    AnGrid grid;
    AnGridBelief belief, rival, spare;
    bool needs_global_search; /* no start was given, and no usable scan has come yet */
    bool was_suspect;         /* the last scan fitted badly */
    float usual_fit;          /* a running mean of the belief's fit */
    float crowding;           /* a running mean of the share of readings that people cut short */
    float rival_odds;         /* the log odds of the rival against the belief */
    int32_t rival_age;        /* in updates */
    int32_t idle, backoff;    /* updates since the last rival, and the least before the next */
} AnRangeMarkov;

/* `memory` has an_grid_size bytes for AN_MARKOV_BELIEFS. */
void an_range_markov_start(AnRangeMarkov *markov, const AnRangeMap *map, int32_t headings,
                           int32_t capacity, bool needs_global_search, void *memory);
/* Moves by `step` and weighs `grid.end_points`. An empty belief, as at a known start or off the
   map, begins anew from `dead_reckoned`. */
AnGridEvent an_range_markov_update(AnRangeMarkov *markov, AnPose step, AnPoseVariance noise,
                                   const AnGaussianPose *dead_reckoned);
/* Returns false in a crowd or where the map is thin; corrections there say little of odometry. */
bool an_range_markov_sees_well(const AnRangeMarkov *markov);

#endif
