/* What scans are matched against. A line model, a reference scan and the edge of an occupancy
   grid are all straight pieces of wall, long or short, so one matcher serves the three. */
#ifndef AN_MATCHING_WALLS_H
#define AN_MATCHING_WALLS_H

#include "native/base/maths.h"
#include "native/ranging/model/echoes.h"

#define AN_MAX_WALLS 0xffffff

typedef struct {
    AnPoint centre, along; /* `along` is a unit vector */
    float half_length;
    float end_weight; /* 1 if the wall surely ends here, 0 if only the view of it did */
    float one_sided;  /* 1 if it can be seen only from the left of `along`, else 0 */
} AnWall;

/* A circle round some walls that follow each other. */
typedef struct {
    AnPoint centre;
    float radius;
} AnWallBundle;

#define AN_BUNDLE_SIZE 16

typedef struct {
    const AnWall *walls;
    int32_t count;
    /* Optional: each cell's nearest wall, row by row from (0, 0). */
    const uint32_t *nearest;
    int32_t width, height;
    float cell;
    AnWallBundle bundles[AN_MAX_ECHOES / AN_BUNDLE_SIZE]; /* used where there is no index */
} AnWalls;

/* A point as seen from a wall: how far beyond its nearer end, and how far to its left. */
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

static inline bool an_wall_faces(const AnWall *wall, AnPoint viewer) {
    return wall->one_sided == 0.0f || an_wall_offset(wall, viewer.x, viewer.y).y > 0.0f;
}

/* Makes a set, without an index, of at most AN_MAX_ECHOES walls. */
void an_walls_bundle(AnWalls *walls, const AnWall *list, int32_t count);
/* Fills `nearest`, of width x height words, for cells within `reach` of a wall, and sets it. */
void an_walls_index(AnWalls *walls, uint32_t *nearest, float reach);
/* Null if there is none in reach. */
const AnWall *an_walls_nearest(const AnWalls *walls, float x, float y);

#endif
