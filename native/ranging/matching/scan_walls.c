#include "native/ranging/matching/scan_walls.h"

/* Points on each side that give a wall's direction. More would round the corners off. */
#define MOST_NEIGHBOURS 4

static float gap_after(const AnScanPoints *scan, int32_t i) {
    const AnPoint *point = &scan->points[i];
    return an_hypot(point[1].x - point[0].x, point[1].y - point[0].y);
}

/* Whether point i and its two neighbours lie on a line, about evenly spaced. */
static bool is_straight_at(const AnScanPoints *scan, int32_t i, float cell) {
    if (i < 1 || i + 1 >= scan->count) return false;
    const AnPoint *point = &scan->points[i];
    float ax = point[0].x - point[-1].x, ay = point[0].y - point[-1].y;
    float bx = point[1].x - point[0].x, by = point[1].y - point[0].y;
    float before = gap_after(scan, i - 1), after = gap_after(scan, i);
    return ax * bx + ay * by > 0.0f && an_max(before, after) < 3.0f * an_min(before, after) &&
           an_abs(ax * by - ay * bx) < 0.3f * cell * (before + after);
}

/* Whether points i and i + 1 lie on one surface. Far down a corridor they are metres apart. */
static bool is_joined(const AnScanPoints *scan, int32_t i, float cell) {
    if (i < 0 || i + 1 >= scan->count) return false;
    float gap = gap_after(scan, i);
    if (gap < 2.0f * cell) return true;
    return gap < 20.0f * cell &&
           (is_straight_at(scan, i, cell) || is_straight_at(scan, i + 1, cell));
}

/* Returns the farthest point from `i`, going `way` (1 or -1), that helps to give its direction. */
static int32_t neighbourhood_end(const AnScanPoints *scan, int32_t i, int32_t way, float cell) {
    float length = 0.0f;
    for (int32_t n = 0; n < MOST_NEIGHBOURS && length < 1.2f * cell; n++, i += way) {
        int32_t link = way > 0 ? i : i - 1;
        if (!is_joined(scan, link, cell)) break;
        length += gap_after(scan, link);
    }
    return i;
}

static AnWall wall_at(const AnScanPoints *scan, int32_t i, float cell) {
    int32_t first = neighbourhood_end(scan, i, -1, cell);
    int32_t last = neighbourhood_end(scan, i, 1, cell);
    float dx = scan->points[last].x - scan->points[first].x;
    float dy = scan->points[last].y - scan->points[first].y, length = an_hypot(dx, dy);
    AnWall wall = {scan->points[i], {1.0f, 0.0f}, 0.0f, 0.0f, 0.0f, 0.0f};
    if (length < 0.3f * cell) {
        /* A lone point may be a table's leg, or a glimpse of a wall at any angle. */
        wall.end_weight = 1.0f;
        return wall;
    }
    float before = first < i ? gap_after(scan, i - 1) : 0.0f;
    float after = last > i ? gap_after(scan, i) : 0.0f;
    wall.along.x = an_flush(dx / length);
    wall.along.y = an_flush(dy / length);
    wall.half_length = 0.5f * an_max(before, after) + 0.25f * cell;
    wall.one_sided = length > cell ? 1.0f : 0.0f;
    return wall;
}

void an_walls_from_scan(const AnScanPoints *scan, float cell, AnWall *walls) {
    for (int32_t i = 0; i < scan->count; i++) walls[i] = wall_at(scan, i, cell);
}
