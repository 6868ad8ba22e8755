#include "native/ranging/matching/map.h"

#include "native/ranging/matching/match.h"

/* The likelihood field's deviation, in cells. It covers the rounding of a pose to the grid. */
#define BLUR_CELLS 1.3f
/* An echo inside a thick wall counts as this many cells off, so the face is still preferred. */
#define INSIDE_CELLS 0.5f
/* Rays round the viewer that decide which lines are visible. Each finds at most one line. */
#define SIGHT_LINES AN_MAX_SCAN_POINTS
/* Reference scans that are tried. The very nearest may be behind a wall, or face away. */
#define NEAR_SCANS 6

void an_range_map_fill_likelihood(AnRangeMap *map, uint8_t *field) {
    float falloff = -0.5f / an_square(BLUR_CELLS * map->cell);
    for (int32_t row = 0; row < map->height; row++)
        for (int32_t column = 0; column < map->width; column++) {
            const AnWall *wall = an_walls_at(&map->walls, 2 * column + 1, 2 * row + 1);
            field[row * map->width + column] = 0;
            if (!wall) continue;
            float x = ((float)column + 0.5f) * map->cell, y = ((float)row + 0.5f) * map->cell;
            AnPoint offset = an_wall_offset(wall, x, y);
            float aside = an_wall_excess(wall, offset.y, INSIDE_CELLS * map->cell);
            float near = an_exp(falloff * (an_square(offset.x) + an_square(aside)));
            field[row * map->width + column] = (uint8_t)(255.0f * near);
        }
    map->likelihood = field;
}

/* Enters a line in a depth buffer round the viewer. */
static void occlude(const AnWall *line, int32_t index, AnPoint viewer, float *depths,
                    int32_t *seen) {
    float dx = line->centre.x - viewer.x, dy = line->centre.y - viewer.y;
    float hx = line->along.x * line->half_length, hy = line->along.y * line->half_length;
    float from = an_atan2(dy - hy, dx - hx), span = an_wrap(an_atan2(dy + hy, dx + hx) - from);
    float step = AN_TWO_PI / SIGHT_LINES, lowest = an_min(from, from + span);
    float across = an_abs(dx * line->along.y - dy * line->along.x);
    float farthest = an_hypot(dx, dy) + line->half_length;
    int32_t last = an_round((lowest + an_abs(span)) / step);
    for (int32_t ray = an_round(lowest / step); ray <= last; ray++) {
        float sine, cosine;
        an_sincos((float)ray * step, &sine, &cosine);
        float slant = an_max(an_abs(cosine * line->along.y - sine * line->along.x), 1e-4f);
        float depth =
            an_clamp(an_flush(across) / slant, farthest - 2 * line->half_length, farthest);
        int32_t slot = an_modulo(ray, SIGHT_LINES);
        if (depth < depths[slot]) depths[slot] = depth, seen[slot] = index;
    }
}

AnWalls an_range_map_visible_lines(const AnRangeMap *map, AnPose pose, AnWall *visible) {
    float depths[SIGHT_LINES];
    int32_t seen[SIGHT_LINES];
    AnPoint viewer = {pose.x, pose.y};
    AnWalls walls;
    int32_t count = 0;
    for (int32_t ray = 0; ray < SIGHT_LINES; ray++) depths[ray] = 1e30f, seen[ray] = -1;
    for (int32_t i = 0; i < map->piece_count; i++)
        if (an_wall_faces(&map->pieces[i], viewer))
            occlude(&map->pieces[i], i, viewer, depths, seen);
    for (int32_t ray = 0; ray < SIGHT_LINES; ray++)
        if (seen[ray] >= 0 && (ray == 0 || seen[ray] != seen[ray - 1]))
            visible[count++] = map->pieces[seen[ray]];
    an_walls_from_list(&walls, visible, count);
    return walls;
}

AnWalls an_range_map_reference(const AnRangeMap *map, const AnScanPoints *scan, AnPose pose) {
    AnWalls best, walls;
    an_walls_from_list(&best, map->pieces, 0);
    float most = -1.0f, tried = -1.0f;
    for (int n = 0; n < NEAR_SCANS; n++) {
        const AnReferenceScan *next = 0;
        float least = 1e30f;
        for (int32_t i = 0; i < map->scan_count; i++) {
            float away[3];
            an_pose_difference(map->scans[i].pose, pose, away);
            float distance = an_square(away[0]) + an_square(away[1]) + 0.3f * an_square(away[2]);
            if (distance > tried && distance < least) least = distance, next = &map->scans[i];
        }
        if (!next) break;
        tried = least;
        an_walls_from_list(&walls, map->pieces + next->first, next->count);
        float overlap = an_scan_overlap(&walls, scan, pose, 3.0f * map->cell);
        if (overlap > most) most = overlap, best = walls;
    }
    return best;
}
