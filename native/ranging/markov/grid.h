/* One step of Markov localization: the belief is moved, blurred and weighed a heading at a time,
   and only in the tiles that it reaches. */
#ifndef AN_MARKOV_GRID_H
#define AN_MARKOV_GRID_H

#include <stddef.h>

#include "native/ranging/markov/weigh.h"

/* Some probability about to be spread; in cells, with the heading in the grid's turns. */
typedef struct {
    float x, y, heading, weight, reach;
} AnGridSource;

/* What a step works with. */
typedef struct {
    const AnRangeMap *map;
    int32_t headings, capacity;
    AnProbes probes;
    AnGridSource *sources;
    int32_t source_count;
    int32_t *slots;   /* a hash table of sources */
    float *layer;     /* the prior at one heading, tile by tile; zero between steps */
    int32_t *reached; /* the layer's tiles in use */
    uint8_t *is_reached;
    int32_t reached_count;
} AnGrid;

/* The bytes that a grid needs, with `beliefs` of `capacity` cells each, a power of two. */
size_t an_grid_size(const AnRangeMap *map, int32_t capacity, int32_t beliefs);
/* Shares out `memory`, which is aligned for floats, and leaves the beliefs empty. */
void an_grid_start(AnGrid *grid, const AnRangeMap *map, int32_t headings, int32_t capacity,
                   AnGridBelief *beliefs, int32_t count, void *memory);

/* Each weighs a prior with `grid->probes`, and writes the posterior to `result`. */
void an_grid_search_all(AnGrid *grid, AnGridBelief *result);
void an_grid_search_near(AnGrid *grid, AnPose pose, AnSpread spread, AnGridBelief *result);
void an_grid_follow(AnGrid *grid, const AnGridBelief *belief, AnPose step, AnSpread noise,
                    AnGridBelief *result);

#endif
