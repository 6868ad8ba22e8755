#include "native/planning/floor_grid.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"
#include "native/map/sections.h"

enum {
    HIT = 4, /* outweighs a few rays that graze the cell, or pass over what is in it */
    MOST_EVIDENCE = 12,
    STORED_EVIDENCE = 4,
    BARRED_RAYS = 3, /* that must pass through before what was in the way counts as gone */
    BARRED_LOW = 255,
    REACH = 4,             /* cells from the walk that count as near it */
    FARTHEST_CELLS = 30000 /* from the origin: beyond any map's keyframes */
};

void an_floor_place(AnFloorGrid *grid, const AnHome *home) {
    AnFloorPoint low = {0.0f, 0.0f}, high = low;
    for (int32_t i = 0; i < home->keyframe_count; i++) {
        AnPose pose = home->keyframes[i].pose;
        low = (AnFloorPoint){an_min(low.x, pose.x), an_min(low.y, pose.y)};
        high = (AnFloorPoint){an_max(high.x, pose.x), an_max(high.y, pose.y)};
    }
    grid->first_x = an_round(0.5f * (low.x + high.x) / AN_CELL_M) - AN_GRID_SIDE / 2;
    grid->first_y = an_round(0.5f * (low.y + high.y) / AN_CELL_M) - AN_GRID_SIDE / 2;
    grid->left = grid->right = grid->bottom = grid->top = AN_GRID_SIDE / 2;
}

static bool is_inside(int32_t column, int32_t row) {
    return an_min_int(column, row) >= AN_GRID_BORDER &&
           an_max_int(column, row) < AN_GRID_SIDE - AN_GRID_BORDER;
}

static void include(AnFloorGrid *grid, int32_t cell) {
    int32_t column = cell % AN_GRID_SIDE, row = cell / AN_GRID_SIDE;
    grid->left = an_min_int(grid->left, column), grid->right = an_max_int(grid->right, column);
    grid->bottom = an_min_int(grid->bottom, row), grid->top = an_max_int(grid->top, row);
}

void an_floor_clear_row(AnFloorGrid *grid, int32_t row) {
    an_clear(grid->cells + row * AN_GRID_SIDE, AN_GRID_SIDE * sizeof(AnFloorCell));
}

const AnFloorRecord *an_floor_record(const void *map_bytes) {
    uint32_t size;
    const AnFloorRecord *record = an_map_section(map_bytes, AN_TAG_FLOOR, &size);
    if (size != sizeof *record) return 0;
    bool is_near = record->first_x > -FARTHEST_CELLS && record->first_x < FARTHEST_CELLS &&
                   record->first_y > -FARTHEST_CELLS && record->first_y < FARTHEST_CELLS;
    return is_near ? record : 0;
}

void an_floor_unpack_row(AnFloorGrid *grid, const AnFloorRecord *record, int32_t row) {
    an_floor_clear_row(grid, row);
    int32_t stored_row = row + grid->first_y - record->first_y;
    if (stored_row < 0 || stored_row >= AN_GRID_SIDE) return;
    const uint8_t *bytes = record->cells + stored_row * AN_GRID_SIDE / 4;
    for (int32_t i = 0; i < AN_GRID_SIDE; i++) {
        int32_t state = bytes[i / 4] >> 2 * (i % 4) & 3;
        int32_t column = i + record->first_x - grid->first_x, cell = row * AN_GRID_SIDE + column;
        if (state == AN_FLOOR_UNKNOWN || !is_inside(column, row)) continue;
        grid->cells[cell].occupancy = state == AN_FLOOR_FREE ? -STORED_EVIDENCE : STORED_EVIDENCE;
        include(grid, cell);
    }
}

void an_floor_pack_row(const AnFloorGrid *grid, AnFloorRecord *record, int32_t row) {
    uint8_t *bytes = record->cells + row * AN_GRID_SIDE / 4;
    record->first_x = grid->first_x, record->first_y = grid->first_y;
    an_clear(bytes, AN_GRID_SIDE / 4);
    for (int32_t i = 0; i < AN_GRID_SIDE; i++) {
        AnFloorCell cell = grid->cells[row * AN_GRID_SIDE + i];
        if (cell.walked == AN_WALKED || cell.occupancy < 0)
            bytes[i / 4] |= (uint8_t)(AN_FLOOR_FREE << 2 * (i % 4));
        else if (cell.occupancy > 0)
            bytes[i / 4] |= (uint8_t)(AN_FLOOR_OCCUPIED << 2 * (i % 4));
    }
}

int32_t an_floor_cell(const AnFloorGrid *grid, AnFloorPoint point) {
    int32_t column = an_round(point.x * (1.0f / AN_CELL_M)) - grid->first_x;
    int32_t row = an_round(point.y * (1.0f / AN_CELL_M)) - grid->first_y;
    return is_inside(column, row) ? row * AN_GRID_SIDE + column : -1;
}

AnFloorPoint an_floor_point(const AnFloorGrid *grid, int32_t cell) {
    return (AnFloorPoint){AN_CELL_M * (float)(cell % AN_GRID_SIDE + grid->first_x),
                          AN_CELL_M * (float)(cell / AN_GRID_SIDE + grid->first_y)};
}

static void mark_round(AnFloorGrid *grid, int32_t middle, AnWalkedness most) {
    include(grid, middle);
    for (int32_t down = -REACH; down <= REACH; down++)
        for (int32_t across = -REACH; across <= REACH; across++) {
            int32_t square = across * across + down * down;
            int32_t level = (square <= REACH * REACH + 1) + (square <= 5) + (square <= 1);
            AnFloorCell *cell = &grid->cells[middle + down * AN_GRID_SIDE + across];
            cell->walked = (uint8_t)an_max_int(cell->walked, an_min_int(level, most));
        }
}

void an_floor_walk(AnFloorGrid *grid, AnFloorPoint from, AnFloorPoint to) {
    int32_t last = -1;
    for (int32_t i = 0; i <= 4; i++) {
        float share = 0.25f * (float)i;
        AnFloorPoint at = {from.x + share * (to.x - from.x), from.y + share * (to.y - from.y)};
        int32_t cell = an_floor_cell(grid, at);
        if (cell >= 0 && cell != last) mark_round(grid, last = cell, AN_WALKED);
    }
}

void an_floor_give_up(AnFloorGrid *grid, AnFloorPoint point) {
    int32_t cell = an_floor_cell(grid, point);
    if (cell >= 0) mark_round(grid, cell, AN_NEAR_WALK);
}

void an_floor_ray(AnFloorGrid *grid, AnFloorPoint from, AnFloorPoint to, bool is_hit) {
    int32_t first = an_floor_cell(grid, from), last = an_floor_cell(grid, to);
    if (first < 0 || last < 0) return;
    include(grid, first);
    include(grid, last);
    int32_t across = last % AN_GRID_SIDE - first % AN_GRID_SIDE;
    int32_t down = last / AN_GRID_SIDE - first / AN_GRID_SIDE;
    int32_t steps = an_max_int(an_abs_int(across), an_abs_int(down));
    /* In 256ths of a cell. The cell before a hit is spared, because the range is noisy. */
    int32_t x = first % AN_GRID_SIDE * 256 + 128, y = first / AN_GRID_SIDE * 256 + 128;
    int32_t step_x = 256 * across / an_max_int(steps, 1),
            step_y = 256 * down / an_max_int(steps, 1);
    for (int32_t i = 0; i < steps; i++, x += step_x, y += step_y) {
        AnFloorCell *cell = &grid->cells[(y >> 8) * AN_GRID_SIDE + (x >> 8)];
        if (is_hit && i == steps - 1 && cell->occupancy > 0) break;
        if (cell->barred == BARRED_LOW) continue;
        cell->occupancy =
            (int8_t)an_max_int(cell->occupancy - 1 - (cell->occupancy == 1), -MOST_EVIDENCE / 2);
        cell->barred -= cell->barred > 0;
    }
    AnFloorCell *end = &grid->cells[last];
    if (!is_hit) return;
    end->occupancy =
        (int8_t)an_min_int(end->occupancy + HIT + (end->occupancy == -HIT), MOST_EVIDENCE);
}

void an_floor_bar(AnFloorGrid *grid, AnFloorPoint point, bool is_low) {
    int32_t index = an_floor_cell(grid, point);
    if (index < 0) return;
    include(grid, index);
    AnFloorCell *cell = &grid->cells[index];
    cell->barred = (uint8_t)an_max_int(cell->barred, is_low ? BARRED_LOW : BARRED_RAYS);
    if (is_low) cell->occupancy = MOST_EVIDENCE;
}
