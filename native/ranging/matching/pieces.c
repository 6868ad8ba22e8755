#include "native/ranging/matching/pieces.h"

#define MOST_NEIGHBOURS 4

static float gap_after(const AnEchoes *echoes, int32_t i) {
    const AnPoint *point = &echoes->points[i];
    return an_hypot(point[1].x - point[0].x, point[1].y - point[0].y);
}

static bool is_straight_at(const AnEchoes *echoes, int32_t i, float cell) {
    if (i < 1 || i + 1 >= echoes->count) return false;
    const AnPoint *point = &echoes->points[i];
    float ax = point[0].x - point[-1].x, ay = point[0].y - point[-1].y;
    float bx = point[1].x - point[0].x, by = point[1].y - point[0].y;
    float before = gap_after(echoes, i - 1), after = gap_after(echoes, i);
    return ax * bx + ay * by > 0.0f && an_max(before, after) < 3.0f * an_min(before, after) &&
           an_abs(ax * by - ay * bx) < 0.3f * cell * (before + after);
}

/* Whether echoes i and i + 1 lie on one surface. Far down a corridor they are metres apart. */
static bool is_joined(const AnEchoes *echoes, int32_t i, float cell) {
    if (i < 0 || i + 1 >= echoes->count) return false;
    float gap = gap_after(echoes, i);
    if (gap < 2.0f * cell) return true;
    return gap < 20.0f * cell &&
           (is_straight_at(echoes, i, cell) || is_straight_at(echoes, i + 1, cell));
}

/* The last echo, going one way from `i`, that helps to fix the wall's direction there. */
static int32_t neighbourhood_end(const AnEchoes *echoes, int32_t i, int32_t way, float cell) {
    float length = 0.0f;
    for (int32_t n = 0; n < MOST_NEIGHBOURS && length < 1.2f * cell; n++, i += way) {
        int32_t link = way > 0 ? i : i - 1;
        if (!is_joined(echoes, link, cell)) break;
        length += gap_after(echoes, link);
    }
    return i;
}

static AnWall wall_at(const AnEchoes *echoes, int32_t i, float cell) {
    int32_t first = neighbourhood_end(echoes, i, -1, cell);
    int32_t last = neighbourhood_end(echoes, i, 1, cell);
    float dx = echoes->points[last].x - echoes->points[first].x;
    float dy = echoes->points[last].y - echoes->points[first].y, length = an_hypot(dx, dy);
    AnWall wall = {echoes->points[i], {1.0f, 0.0f}, 0.0f, 0.0f, 0.0f};
    if (length < 0.3f * cell) {
        /* A lone echo may be a table's leg, or a glimpse of a wall at any angle. */
        wall.end_weight = 1.0f;
        return wall;
    }
    float before = first < i ? gap_after(echoes, i - 1) : 0.0f;
    float after = last > i ? gap_after(echoes, i) : 0.0f;
    wall.along.x = an_flush(dx / length);
    wall.along.y = an_flush(dy / length);
    wall.half_length = 0.5f * an_max(before, after) + 0.25f * cell;
    wall.one_sided = length > cell ? 1.0f : 0.0f;
    return wall;
}

void an_walls_from_echoes(const AnEchoes *echoes, float cell, AnWall *walls) {
    for (int32_t i = 0; i < echoes->count; i++) walls[i] = wall_at(echoes, i, cell);
}
