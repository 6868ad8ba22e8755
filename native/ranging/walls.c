#include "native/ranging/walls.h"

#include "native/base/bytes.h"

/* A word of the index has the distance in its top byte, so the smaller word is the nearer wall. */
#define NO_WALL 0xffffffffu
#define MOST_NEIGHBOURS 4

static void stamp(const AnWalls *walls, uint32_t *nearest, int32_t index, float reach) {
    const AnWall wall = walls->walls[index];
    float cell = walls->cell, scale = 254.0f / reach;
    float wide = an_abs(wall.along.x) * wall.half_length + reach;
    float tall = an_abs(wall.along.y) * wall.half_length + reach;
    int32_t left = an_max_int(an_floor((wall.centre.x - wide) / cell), 0);
    int32_t right = an_min_int(an_floor((wall.centre.x + wide) / cell), walls->width - 1);
    int32_t bottom = an_max_int(an_floor((wall.centre.y - tall) / cell), 0);
    int32_t top = an_min_int(an_floor((wall.centre.y + tall) / cell), walls->height - 1);
    for (int32_t y = bottom; y <= top; y++) {
        uint32_t *row = nearest + y * walls->width;
        float north = ((float)y + 0.5f) * cell;
        for (int32_t x = left; x <= right; x++) {
            float squared = an_wall_distance_squared(&wall, ((float)x + 0.5f) * cell, north);
            if (squared > reach * reach) continue;
            uint32_t word = (uint32_t)(int32_t)(an_sqrt(squared) * scale) << 24 | (uint32_t)index;
            row[x] = word < row[x] ? word : row[x];
        }
    }
}

void an_walls_index(AnWalls *walls, uint32_t *nearest, float reach) {
    an_fill(nearest, 0xff, sizeof *nearest * (size_t)walls->width * (size_t)walls->height);
    for (int32_t i = 0; i < walls->count; i++) stamp(walls, nearest, i, reach);
    walls->nearest = nearest;
}

static const AnWall *nearest_of_all(const AnWalls *walls, float x, float y) {
    const AnWall *best = 0;
    float least = 1e30f;
    for (int32_t i = 0; i < walls->count; i++) {
        float squared = an_wall_distance_squared(&walls->walls[i], x, y);
        if (squared < least) least = squared, best = &walls->walls[i];
    }
    return best;
}

const AnWall *an_walls_nearest(const AnWalls *walls, float x, float y) {
    if (!walls->nearest) return nearest_of_all(walls, x, y);
    float column = x / walls->cell, row = y / walls->cell;
    if (column < 0.0f || row < 0.0f || column >= (float)walls->width || row >= (float)walls->height)
        return 0;
    uint32_t word = walls->nearest[(int32_t)row * walls->width + (int32_t)column];
    return word == NO_WALL ? 0 : &walls->walls[word & AN_MAX_WALLS];
}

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
