/* One step of Markov localization: the belief is moved, blurred and weighed a heading at a time,
   and only in the tiles that it reaches. */
#ifndef AN_MARKOV_GRID_H
#define AN_MARKOV_GRID_H

#include <stddef.h>

#include "native/ranging/markov/likelihood.h"

/* A lump of probability that the motion model is about to blur. Its place is in cells and its
   heading in heading steps. `reach` is how many deviations far it is spread. */
typedef struct {
    float x, y, heading, weight, reach;
} AnGridSource;

/* The working memory of a step. */
typedef struct {
    const AnRangeMap *map;
    int32_t headings, capacity;
    AnEndPoints end_points;
    AnGridSource *sources;
    int32_t source_count;
    int32_t *slots;   /* a hash table of sources */
    float *layer;     /* the prior at one heading, tile by tile; zero between steps */
    int32_t *reached; /* the layer's tiles in use */
    uint8_t *is_reached;
    int32_t reached_count;
} AnGrid;

/* Returns the bytes that a grid needs, with `beliefs` of `capacity` cells each, a power of two. */
size_t an_grid_size(const AnRangeMap *map, int32_t capacity, int32_t beliefs);
/* Shares out `memory`, which is aligned for floats, and leaves the beliefs empty. */
void an_grid_start(AnGrid *grid, const AnRangeMap *map, int32_t headings, int32_t capacity,
                   AnGridBelief *beliefs, int32_t count, void *memory);

/* Each of these weighs a prior with `grid->end_points`, and writes the posterior to `result`.
   The first prior is uniform over the free floor, the second is a Gaussian, and the third is
   `belief` moved by `step`. */
void an_grid_search_all(AnGrid *grid, AnGridBelief *result);
void an_grid_search_near(AnGrid *grid, AnPose pose, AnPoseVariance variance, AnGridBelief *result);
void an_grid_predict_and_weigh(AnGrid *grid, const AnGridBelief *belief, AnPose step,
                               AnPoseVariance noise, AnGridBelief *result);

#endif
