/* The likelihood field looks only at where beams end. Before a pose is given up, the beams are
   traced through the map: a miss may be a person, and a hit may have gone through a wall. */
#ifndef AN_MARKOV_RAY_CHECK_H
#define AN_MARKOV_RAY_CHECK_H

#include "native/ranging/markov/likelihood.h"

/* Each is a share of the scan, from 0 to 1. */
typedef struct {
    float blocked;  /* misses that end early on open floor, as at a person */
    float unmapped; /* misses that reach the unknown unhindered */
    float through;  /* hits that lie behind a wall */
} AnRayCheck;

/* Traces the beams from the belief's best cell. An empty belief counts as wholly unmapped. */
AnRayCheck an_ray_check(const AnEndPoints *end_points, const AnRangeMap *map,
                        const AnGridBelief *belief);

#endif
