#include "native/ranging/model/rays.h"

#include "native/base/maths.h"

/* The traversal of Amanatides and Woo, per axis. */
typedef struct {
    int32_t cell, way;
    float next, stride; /* along the beam: to the next border, and between borders */
} Axis;

static Axis begin_axis(float from, float direction) {
    Axis axis = {an_floor(from), direction < 0.0f ? -1 : 1, 0.0f, 0.0f};
    float inside = from - (float)axis.cell;
    axis.stride = 1.0f / an_max(an_abs(direction), 1e-9f);
    axis.next = axis.stride * (direction < 0.0f ? inside : 1.0f - inside);
    return axis;
}

/* Steps to the next cell, and returns the distance at which the beam enters it. */
static inline float advance(Axis *x, Axis *y) {
    Axis *crossed = x->next < y->next ? x : y;
    float entry = crossed->next;
    crossed->cell += crossed->way;
    crossed->next += crossed->stride;
    return entry;
}

static inline bool is_inside(const Axis *x, const Axis *y, int32_t width, int32_t height) {
    return (uint32_t)x->cell < (uint32_t)width && (uint32_t)y->cell < (uint32_t)height;
}

float an_ray_cast(const uint8_t *solid, int32_t width, int32_t height, AnPoint from,
                  AnPoint direction, float longest) {
    Axis x = begin_axis(from.x, direction.x), y = begin_axis(from.y, direction.y);
    for (float entry = 0.0f; entry < longest && is_inside(&x, &y, width, height);) {
        bool is_solid = solid[y.cell * width + x.cell];
        float leaving = advance(&x, &y);
        if (is_solid) return 0.5f * (entry + leaving);
        entry = leaving;
    }
    return 0.0f;
}

void an_ray_draw(AnRayCounts *counts, int32_t width, int32_t height, AnPoint from,
                 AnPoint direction, float length) {
    Axis x = begin_axis(from.x, direction.x), y = begin_axis(from.y, direction.y);
    for (bool ended = false; !ended && is_inside(&x, &y, width, height);) {
        AnRayCounts *cell = &counts[y.cell * width + x.cell];
        if (cell->hits == 0xffff || cell->passes == 0xffff) cell->hits /= 2, cell->passes /= 2;
        ended = advance(&x, &y) > length;
        if (ended)
            cell->hits++;
        else
            cell->passes++;
    }
}
