/* A map for range sensors. Its frame has (0, 0) at the corner of its rasters. */
#ifndef AN_MATCHING_MAP_H
#define AN_MATCHING_MAP_H

#include "native/ranging/matching/walls.h"

/* The grid is weighed in square tiles of this many cells a side, which suits vector instructions.
 */
#define AN_TILE 8

typedef struct {
    AnPose pose;          /* where it was taken */
    int32_t first, count; /* its walls, as a range of the map's `pieces` */
} AnReferenceScan;

typedef struct {
    AnWalls walls; /* with an index whose cells are half as wide as the grid's */
    /* The size of the Markov grid, in cells. Both are multiples of AN_TILE, and a border one tile
       wide is clear of walls. */
    int32_t width, height;
    float cell;                /* a cell's side, in metres */
    const uint8_t *likelihood; /* the likelihood field: 255 on a wall, falling to 0 away from it */
    const uint8_t *is_free; /* nonzero on free floor, where a global search looks for the robot */
    /* For the classic matchers only: a line model, or the pieces of the reference scans. */
    const AnWall *pieces;
    int32_t piece_count;
    const AnReferenceScan *scans;
    int32_t scan_count;
} AnRangeMap;

/* Computes the likelihood field from the walls into `field`, of width x height bytes, and makes it
   the map's. */
void an_range_map_fill_likelihood(AnRangeMap *map, uint8_t *field);
/* Copies the lines that can be seen from `pose` into `visible`, of AN_MAX_SCAN_POINTS entries. */
AnWalls an_range_map_visible_lines(const AnRangeMap *map, AnPose pose, AnWall *visible);
/* Returns the walls of the reference scan, among those near `pose`, that overlaps `scan` most. */
AnWalls an_range_map_reference(const AnRangeMap *map, const AnScanPoints *scan, AnPose pose);

#endif
