#include "native/ranging/markov/ray_check.h"

/* Values of the likelihood field: within half a cell of a wall, and over two cells from any. */
#define ON_WALL 236
#define OFF_WALL 70

/* Returns the index of the cell that lies `share` of the `way` along a beam, or -1 off the map. */
static int32_t cell_at(const AnRangeMap *map, AnPoint from, AnPoint way, float share) {
    float x = from.x + share * way.x, y = from.y + share * way.y;
    if (x < 0.0f || y < 0.0f || x >= (float)map->width || y >= (float)map->height) return -1;
    return (int32_t)y * map->width + (int32_t)x;
}

/* A beam has crossed a wall if it touches one and then leaves it. One that grazes stays near. */
static bool crosses_wall(const AnRangeMap *map, AnPoint from, AnPoint way) {
    int32_t steps = 1 + an_floor(an_hypot(way.x, way.y));
    float stride = 1.0f / (float)steps;
    bool has_touched = false;
    for (int32_t i = 1; i <= steps; i++) {
        int32_t cell = cell_at(map, from, way, (float)i * stride);
        if (cell < 0) return has_touched;
        if (has_touched && map->likelihood[cell] < OFF_WALL) return true;
        has_touched |= map->likelihood[cell] >= ON_WALL;
    }
    return false;
}

AnRayCheck an_ray_check(const AnEndPoints *end_points, const AnRangeMap *map,
                        const AnGridBelief *belief) {
    AnRayCheck check = {0.0f, belief->count == 0 ? 1.0f : 0.0f, 0.0f};
    if (belief->count == 0 || end_points->readings == 0) return check;
    const AnGridCell *best = &belief->cells[belief->best];
    AnPoint from = {(float)best->x + 0.5f, (float)best->y + 0.5f};
    float sine, cosine, each = 1.0f / (255.0f * (float)end_points->readings);
    an_sincos((float)best->heading * belief->heading_step, &sine, &cosine);
    for (int32_t i = 0; i < end_points->readings; i++) {
        AnPoint point =
            end_points->points[i * end_points->per_reading + end_points->per_reading / 2];
        AnPoint way = {an_flush(cosine * point.x - sine * point.y),
                       an_flush(sine * point.x + cosine * point.y)};
        int32_t end = cell_at(map, from, way, 1.0f), fit = end < 0 ? 0 : map->likelihood[end];
        if (crosses_wall(map, from, way))
            check.through += each * (float)fit;
        else if (fit < 128 && end >= 0 && map->is_free[end])
            check.blocked += each * (float)(255 - fit);
        else if (fit < 128)
            check.unmapped += each * (float)(255 - fit);
    }
    return check;
}
