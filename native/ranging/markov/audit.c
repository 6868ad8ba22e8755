#include "native/ranging/markov/audit.h"

/* Values of the map's fit: within half a cell of a wall, and over two cells from any. */
#define ON_WALL 236
#define OFF_WALL 70

/* The index of the cell at a point, or -1 off the map. */
static int32_t cell_at(const AnRangeMap *map, AnPoint from, AnPoint way, float share) {
    float x = from.x + share * way.x, y = from.y + share * way.y;
    if (x < 0.0f || y < 0.0f || x >= (float)map->width || y >= (float)map->height) return -1;
    return (int32_t)y * map->width + (int32_t)x;
}

/* A beam that only grazes a wall stays near it to the end. */
static bool crosses_wall(const AnRangeMap *map, AnPoint from, AnPoint way) {
    int32_t steps = 1 + an_floor(an_hypot(way.x, way.y));
    float stride = 1.0f / (float)steps;
    bool has_touched = false;
    for (int32_t i = 1; i <= steps; i++) {
        int32_t cell = cell_at(map, from, way, (float)i * stride);
        if (cell < 0) return has_touched;
        if (has_touched && map->fit[cell] < OFF_WALL) return true;
        has_touched |= map->fit[cell] >= ON_WALL;
    }
    return false;
}

AnAudit an_audit(const AnProbes *probes, const AnRangeMap *map, const AnGridBelief *belief) {
    AnAudit audit = {0.0f, belief->count == 0 ? 1.0f : 0.0f, 0.0f};
    if (belief->count == 0 || probes->readings == 0) return audit;
    const AnGridCell *best = &belief->cells[belief->best];
    AnPoint from = {(float)best->x + 0.5f, (float)best->y + 0.5f};
    float sine, cosine, each = 1.0f / (255.0f * (float)probes->readings);
    an_sincos((float)best->heading * belief->turn, &sine, &cosine);
    for (int32_t i = 0; i < probes->readings; i++) {
        AnPoint point = probes->points[i * probes->per_reading + probes->per_reading / 2];
        AnPoint way = {an_flush(cosine * point.x - sine * point.y),
                       an_flush(sine * point.x + cosine * point.y)};
        int32_t end = cell_at(map, from, way, 1.0f), fit = end < 0 ? 0 : map->fit[end];
        if (crosses_wall(map, from, way))
            audit.through += each * (float)fit;
        else if (fit < 128 && end >= 0 && map->open[end])
            audit.blocked += each * (float)(255 - fit);
        else if (fit < 128)
            audit.unmapped += each * (float)(255 - fit);
    }
    return audit;
}
