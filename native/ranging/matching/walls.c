#include "native/ranging/matching/walls.h"

#include "native/base/bytes.h"

/* A word of the index has the distance in its top byte, so the smaller word is the nearer wall.
   This value of the byte stands for the index's reach. */
#define FARTHEST 254

static void stamp(const AnWalls *walls, uint32_t *nearest, int32_t index, float reach) {
    const AnWall wall = walls->walls[index];
    float cell = walls->cell, scale = FARTHEST / reach;
    float wide = an_abs(wall.along.x) * wall.half_length + reach;
    float tall = an_abs(wall.along.y) * wall.half_length + reach;
    int32_t left = an_max_int(an_floor((wall.centre.x - wide) / cell), 0);
    int32_t right = an_min_int(an_floor((wall.centre.x + wide) / cell), walls->width - 1);
    right = an_min_int(left + ((right - left) | 3), walls->width - 1); /* whole vectors of four */
    int32_t bottom = an_max_int(an_floor((wall.centre.y - tall) / cell), 0);
    int32_t top = an_min_int(an_floor((wall.centre.y + tall) / cell), walls->height - 1);
    for (int32_t y = bottom; y <= top; y++) {
        uint32_t *row = nearest + y * walls->width;
        float dy = ((float)y + 0.5f) * cell - wall.centre.y;
        /* Mapping spends most of its time here, so the loop has no branch and runs as vectors. */
        for (int32_t x = left; x <= right; x++) {
            float dx = ((float)x + 0.5f) * cell - wall.centre.x;
            float past = an_abs(dx * wall.along.x + dy * wall.along.y) - wall.half_length;
            float beyond = an_coarsen(0.5f * (past + an_abs(past)));
            float aside = an_coarsen(dy * wall.along.x - dx * wall.along.y);
            int32_t steps = (int32_t)(an_sqrt(beyond * beyond + aside * aside) * scale);
            uint32_t word = steps > FARTHEST ? AN_NO_WALL : (uint32_t)steps << 24 | (uint32_t)index;
            row[x] = word < row[x] ? word : row[x];
        }
    }
}

void an_walls_index(AnWalls *walls, uint32_t *nearest, float reach) {
    an_fill(nearest, 0xff, sizeof *nearest * (size_t)walls->width * (size_t)walls->height);
    for (int32_t i = 0; i < walls->count; i++) stamp(walls, nearest, i, reach);
    walls->nearest = nearest;
    walls->per_metre = 1.0f / walls->cell;
}

void an_walls_from_list(AnWalls *walls, const AnWall *list, int32_t count) {
    walls->walls = list;
    walls->count = an_min_int(count, AN_MAX_SCAN_POINTS);
    walls->nearest = 0;
    for (int32_t first = 0; first < walls->count; first += AN_WALL_GROUP_SIZE) {
        int32_t end = an_min_int(first + AN_WALL_GROUP_SIZE, walls->count);
        AnWallGroup *group = &walls->groups[first / AN_WALL_GROUP_SIZE];
        group->centre = list[(first + end) / 2].centre;
        group->radius = 0.0f;
        for (int32_t i = first; i < end; i++) {
            float away =
                an_hypot(list[i].centre.x - group->centre.x, list[i].centre.y - group->centre.y);
            group->radius = an_max(group->radius, away + list[i].half_length);
        }
    }
}

const AnWall *an_walls_nearest_in_groups(const AnWalls *walls, float x, float y) {
    float squares[AN_COUNT(walls->groups)], least = 1e30f, reach = 1e15f;
    int32_t count = (walls->count + AN_WALL_GROUP_SIZE - 1) / AN_WALL_GROUP_SIZE, closest = 0;
    const AnWall *best = 0;
    for (int32_t b = 0; b < count; b++) {
        const AnPoint *centre = &walls->groups[b].centre;
        squares[b] = an_square(an_flush(centre->x - x)) + an_square(an_flush(centre->y - y));
        if (squares[b] < squares[closest]) closest = b;
    }
    for (int32_t n = 0, b = closest; n < count; n++, b = b + 1 < count ? b + 1 : 0) {
        if (squares[b] > an_square(reach + walls->groups[b].radius)) continue;
        int32_t end = an_min_int((b + 1) * AN_WALL_GROUP_SIZE, walls->count);
        for (int32_t i = b * AN_WALL_GROUP_SIZE; i < end; i++) {
            float squared = an_wall_distance_squared(&walls->walls[i], x, y);
            if (squared < least) least = squared, best = &walls->walls[i];
        }
        reach = an_sqrt(least);
    }
    return best;
}
