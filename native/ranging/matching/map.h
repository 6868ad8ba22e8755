/* A map for range sensors. Its frame has (0, 0) at the corner of its rasters. */
#ifndef AN_MATCHING_MAP_H
#define AN_MATCHING_MAP_H

#include "native/ranging/matching/walls.h"

/* The grid is weighed in square tiles, a row of a tile at a time. */
#define AN_TILE 8

typedef struct {
    AnPose pose;          /* where it was taken */
    int32_t first, count; /* its pieces, among the map's `pieces` */
} AnReferenceScan;

typedef struct {
    AnWalls walls; /* indexed, on cells of half the size */
    /* The Markov grid's plan: both sides are multiples of AN_TILE, and a tile's width of it, all
       round, is clear of walls. */
    int32_t width, height;
    float cell;
    const uint8_t *fit;  /* 255 where an echo is expected, falling to 0 */
    const uint8_t *open; /* nonzero where a search of the whole map looks for the robot */
    /* For the classic matchers only: a line model, or the pieces of the reference scans. */
    const AnWall *pieces;
    int32_t piece_count;
    const AnReferenceScan *scans;
    int32_t scan_count;
} AnRangeMap;

/* Fills `fit`, of width x height bytes, from the walls, and sets it. */
void an_range_map_blur(AnRangeMap *map, uint8_t *fit);
/* Copies the lines that can be seen from `pose` into `visible`, of AN_MAX_ECHOES entries. */
AnWalls an_range_map_visible_lines(const AnRangeMap *map, AnPose pose, AnWall *visible);
/* Of the reference scans taken nearest to `pose`, the one that shares most of the view. */
AnWalls an_range_map_reference(const AnRangeMap *map, const AnEchoes *echoes, AnPose pose);

#endif
