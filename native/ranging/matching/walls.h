/* What scans are matched against. A line model, a reference scan and the edge of an occupancy
   grid are all lists of line segments, here called walls, so one matcher serves the three. */
#ifndef AN_MATCHING_WALLS_H
#define AN_MATCHING_WALLS_H

#include "native/base/maths.h"
#include "native/ranging/model/scan_points.h"

/* A wall's number must fit the low 24 bits of a word of the index. */
#define AN_MAX_WALLS 0xffffff
/* The word of a cell with no wall in reach. */
#define AN_NO_WALL 0xffffffffu

typedef struct {
    AnPoint centre, along; /* `along` is a unit vector */
    float half_length;
    float end_weight; /* 1 if the wall surely ends here, 0 if only the view of it did */
    float one_sided;  /* 1 if it can be seen only from the left of `along`, else 0 */
    float depth;      /* metres behind this face within which the true surface may lie */
} AnWall;

/* A bounding circle round consecutive walls, which lets a search skip them all at once. */
typedef struct {
    AnPoint centre;
    float radius;
} AnWallGroup;

/* Walls in a circle. This is near the square root of a scan's points, which is quickest. */
#define AN_WALL_GROUP_SIZE 16

typedef struct {
    const AnWall *walls;
    int32_t count;
    /* The index, or null: each cell's nearest wall, row by row from (0, 0). */
    const uint32_t *nearest;
    int32_t width, height;
    float cell, per_metre; /* a cell's side, and its inverse, which an_walls_index sets */
    AnWallGroup groups[AN_MAX_SCAN_POINTS / AN_WALL_GROUP_SIZE]; /* used where there is no index */
} AnWalls;

/* Returns how far a point lies beyond the wall's nearer end (x), and how far to its left (y). */
static inline AnPoint an_wall_offset(const AnWall *wall, float x, float y) {
    float dx = x - wall->centre.x, dy = y - wall->centre.y;
    float along = dx * wall->along.x + dy * wall->along.y;
    AnPoint offset = {an_flush(along - an_clamp(along, -wall->half_length, wall->half_length)),
                      an_flush(dy * wall->along.x - dx * wall->along.y)};
    return offset;
}

static inline float an_wall_distance_squared(const AnWall *wall, float x, float y) {
    AnPoint offset = an_wall_offset(wall, x, y);
    return offset.x * offset.x + offset.y * offset.y;
}

/* Returns the part of `aside`, a point's distance to the left of the wall, that counts as a miss.
   A blurred map has its walls too thick, so within a wall's depth no more than `near` counts. */
static inline float an_wall_excess(const AnWall *wall, float aside, float near) {
    return an_max(aside, an_min(aside + wall->depth - near, -near));
}

static inline bool an_wall_faces(const AnWall *wall, AnPoint viewer) {
    return wall->one_sided == 0.0f || an_wall_offset(wall, viewer.x, viewer.y).y > 0.0f;
}

/* Returns the wall nearest to a cell of the index, or null if none is in reach. */
static inline const AnWall *an_walls_at(const AnWalls *walls, int32_t column, int32_t row) {
    uint32_t word = walls->nearest[row * walls->width + column];
    return word == AN_NO_WALL ? 0 : &walls->walls[word & AN_MAX_WALLS];
}

/* Makes a set, without an index, of at most AN_MAX_SCAN_POINTS walls. */
void an_walls_from_list(AnWalls *walls, const AnWall *list, int32_t count);
/* Fills `nearest`, of width x height words, for cells within `reach` of a wall, and sets it. */
void an_walls_index(AnWalls *walls, uint32_t *nearest, float reach);
/* Returns the wall nearest to a point, in a set without an index. */
const AnWall *an_walls_nearest_in_groups(const AnWalls *walls, float x, float y);

/* Returns the wall nearest to a point, or null if the index has none in reach. */
static inline const AnWall *an_walls_nearest(const AnWalls *walls, float x, float y) {
    if (!walls->nearest) return an_walls_nearest_in_groups(walls, x, y);
    float column = x * walls->per_metre, row = y * walls->per_metre;
    if (column < 0.0f || row < 0.0f || column >= (float)walls->width || row >= (float)walls->height)
        return 0;
    return an_walls_at(walls, (int32_t)column, (int32_t)row);
}

#endif
