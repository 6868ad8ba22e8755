#include "native/planning/planner.h"

#include "native/base/maths.h"

enum { SWEEPING_UP, SWEEPING_DOWN, SEARCHING };
enum { SIDE = AN_GRID_SIDE, UNREACHED = 0xffff, FORBIDDEN = 0, NO_FRONTIER = -1 };
/* Instructions, as counted on the robot. */
enum { SWEEP_CELL_WORK = 55, SEARCH_CELL_WORK = 700 };
/* What one cell of the way costs. Floor that was only seen may hide what is low or thin. */
enum { WALKED_COST = 10, FREE_COST = 12, BESIDE_WALK_COST = 14, UNKNOWN_COST = 32, WALL_COST = 90 };
/* Cells from either end within which unknown floor may be crossed: a robot is put down, or sent,
   about this far from where it has been. */
enum { UNKNOWN_REACH = 13 };
/* Half cells of clearance: a neighbour of an obstacle, and where one no longer matters. */
enum { TOUCHING = 3, ROOMY = 9 };
static const uint8_t CLOSENESS_COSTS[ROOMY + 1] = {60, 60, 40, 30, 14, 10, 5, 3, 1, 0};

/* The first four are straight. */
static const int32_t MOVES[8] = {1, -1, SIDE, -SIDE, SIDE + 1, SIDE - 1, 1 - SIDE, -1 - SIDE};

static void include(AnPlanner *planner, int32_t cell) {
    int32_t reach = UNKNOWN_REACH, column = cell % SIDE, row = cell / SIDE;
    int32_t first = AN_GRID_BORDER, last = SIDE - 1 - AN_GRID_BORDER;
    planner->left = an_max_int(an_min_int(planner->left, column - reach), first);
    planner->right = an_min_int(an_max_int(planner->right, column + reach), last);
    planner->bottom = an_max_int(an_min_int(planner->bottom, row - reach), first);
    planner->top = an_min_int(an_max_int(planner->top, row + reach), last);
}

void an_planner_start(AnPlanner *planner, const AnFloorGrid *grid, AnFloorPoint from,
                      const AnFloorPoint *goal) {
    planner->start = an_floor_cell(grid, from);
    planner->goal = goal ? an_floor_cell(grid, *goal) : NO_FRONTIER;
    planner->queued = 0;
    planner->stage = SEARCHING; /* with an empty queue, which gives no way */
    if (planner->start < 0 || (goal && planner->goal < 0)) return;
    planner->left = grid->left - 2, planner->right = grid->right + 2;
    planner->bottom = grid->bottom - 2, planner->top = grid->top + 2;
    include(planner, planner->start);
    if (goal) include(planner, planner->goal);
    planner->stage = SWEEPING_UP;
    planner->row = planner->bottom - 1;
}

/* The two passes of a chamfer distance. The first also puts a rim round the searched cells, whose
   cost of zero keeps the search from entering it. */
static void sweep_up(AnPlanner *planner, const AnFloorGrid *grid) {
    int32_t first = planner->row * SIDE + planner->left - 1;
    int32_t last = planner->row * SIDE + planner->right + 1;
    bool is_rim_row = planner->row < planner->bottom || planner->row > planner->top;
    for (int32_t at = first; at <= last; at++) {
        const AnFloorCell *cell = &grid->cells[at];
        uint8_t *own = &planner->clearances[at];
        bool is_rim = is_rim_row || at == first || at == last;
        planner->costs[at] = is_rim ? 0 : UNREACHED;
        if (is_rim)
            *own = ROOMY;
        else if (cell->barred || (cell->occupancy > 0 && cell->walked != AN_WALKED))
            *own = 0;
        else
            *own = (uint8_t)an_min_int(an_min_int(an_min_int(own[-1], own[-SIDE]) + 2, ROOMY),
                                       an_min_int(own[-SIDE - 1], own[1 - SIDE]) + 3);
    }
}

static void sweep_down(AnPlanner *planner) {
    uint8_t *row = planner->clearances + planner->row * SIDE;
    for (uint8_t *own = row + planner->right; own >= row + planner->left; own--)
        *own = (uint8_t)an_min_int(an_min_int(an_min_int(own[1], own[SIDE]) + 2, *own),
                                   an_min_int(own[SIDE - 1], own[SIDE + 1]) + 3);
}

static void push(AnPlanner *planner, uint32_t entry) {
    if (planner->queued == AN_PLANNER_QUEUE) return; /* far longer than any wavefront */
    int32_t at = planner->queued++;
    for (; at && planner->queue[(at - 1) / 2] > entry; at = (at - 1) / 2)
        planner->queue[at] = planner->queue[(at - 1) / 2];
    planner->queue[at] = entry;
}

static uint32_t pop(AnPlanner *planner) {
    uint32_t *queue = planner->queue, least = queue[0], moved = queue[--planner->queued];
    int32_t at = 0;
    for (int32_t child = 1; child < planner->queued; at = child, child = 2 * at + 1) {
        child += child + 1 < planner->queued && queue[child + 1] < queue[child];
        if (queue[child] >= moved) break;
        queue[at] = queue[child];
    }
    queue[at] = moved;
    return least;
}

static bool is_within(int32_t cell, int32_t other, int32_t reach) {
    int32_t across = cell % SIDE - other % SIDE, down = cell / SIDE - other / SIDE;
    return other >= 0 && across * across + down * down <= reach * reach;
}

static bool is_near_an_end(const AnPlanner *planner, int32_t cell, int32_t reach) {
    return is_within(cell, planner->start, reach) || is_within(cell, planner->goal, reach);
}

static bool is_beside_a_bar(const AnFloorCell *cell) {
    return cell->barred || cell[1].barred || cell[-1].barred || cell[SIDE].barred ||
           cell[-SIDE].barred;
}

static int32_t cost_of(const AnPlanner *planner, const AnFloorGrid *grid, int32_t at) {
    const AnFloorCell *cell = &grid->cells[at];
    int32_t clearance = planner->clearances[at], closeness = CLOSENESS_COSTS[clearance];
    /* The map's walls are blurred, so they never close a way that the body has walked. */
    if (clearance <= TOUCHING && (cell->walked != AN_WALKED || is_beside_a_bar(cell)))
        return clearance && is_near_an_end(planner, at, 2) ? WALL_COST : FORBIDDEN;
    if (cell->walked == AN_WALKED) return WALKED_COST + closeness;
    if (cell->occupancy < 0) return FREE_COST + closeness;
    if (cell->walked == AN_BESIDE_WALK) return BESIDE_WALK_COST + closeness;
    bool may_cross = planner->goal != NO_FRONTIER && is_near_an_end(planner, at, UNKNOWN_REACH);
    return may_cross ? UNKNOWN_COST + closeness : FORBIDDEN;
}

/* Roomy floor, away from the walk, with unknown floor beyond it that is more than a gap between
   two rays. */
static bool is_frontier(const AnPlanner *planner, const AnFloorGrid *grid, int32_t at) {
    const AnFloorCell *cell = &grid->cells[at];
    if (cell->walked != AN_UNWALKED || planner->clearances[at] < 6) return false;
    for (int32_t i = 0; i < 4; i++) {
        int32_t ahead = MOVES[i], aside = MOVES[i ^ 2], unknown = 0;
        for (int32_t step = 1; step <= 3; step++)
            for (int32_t side = -1; side <= 1; side++) {
                const AnFloorCell *beyond = cell + step * ahead + side * aside;
                unknown += !beyond->occupancy && !beyond->walked;
            }
        if (unknown == 9) return true;
    }
    return false;
}

static void expand(AnPlanner *planner, const AnFloorGrid *grid, int32_t from) {
    int32_t own = cost_of(planner, grid, from), so_far = planner->costs[from];
    if (own == FORBIDDEN) own = WALL_COST; /* the start, or a cell that has changed since */
    for (int32_t i = 0; i < 8; i++) {
        int32_t to = from + MOVES[i], total = so_far + (i < 4 ? own : own * 181 >> 7);
        if (total >= planner->costs[to]) continue;
        if (planner->costs[to] == UNREACHED && cost_of(planner, grid, to) == FORBIDDEN) {
            planner->costs[to] = 0;
            continue;
        }
        planner->costs[to] = (uint16_t)total;
        planner->moves[to] = (uint8_t)i;
        push(planner, (uint32_t)total << 16 | (uint32_t)to);
    }
}

static void trace(const AnPlanner *planner, const AnFloorGrid *grid, int32_t end, AnRoute *route) {
    int32_t steps = 0, diagonals = 0;
    for (int32_t at = end; at != planner->start; at -= MOVES[planner->moves[at]])
        steps++, diagonals += planner->moves[at] >= 4;
    route->state = AN_ROUTE_FOUND;
    route->count = an_min_int(steps + 1, AN_ROUTE_POINTS);
    route->end = an_floor_point(grid, end);
    route->length = AN_CELL_M * ((float)steps + 0.41421f * (float)diagonals);
    for (int32_t at = end; steps >= 0; steps--) {
        if (steps < AN_ROUTE_POINTS) {
            route->points[steps] = an_floor_point(grid, at);
            route->is_walked[steps] = grid->cells[at].walked == AN_WALKED;
        }
        if (steps) at -= MOVES[planner->moves[at]];
    }
}

static void sweep(AnPlanner *planner, const AnFloorGrid *grid) {
    if (planner->stage == SWEEPING_UP) {
        sweep_up(planner, grid);
        if (++planner->row <= planner->top + 1) return;
        planner->stage = SWEEPING_DOWN;
        planner->row = planner->top;
        return;
    }
    sweep_down(planner);
    if (--planner->row >= planner->bottom) return;
    planner->stage = SEARCHING;
    planner->costs[planner->start] = 0;
    push(planner, (uint32_t)planner->start);
}

bool an_planner_step(AnPlanner *planner, const AnFloorGrid *grid, int32_t allowance,
                     AnRoute *route) {
    for (; allowance > 0 && planner->stage != SEARCHING;
         allowance -= SWEEP_CELL_WORK * (planner->right - planner->left + 3))
        sweep(planner, grid);
    for (; allowance > 0; allowance -= SEARCH_CELL_WORK) {
        if (!planner->queued) {
            route->state = AN_ROUTE_NO_WAY;
            route->count = 0;
            return true;
        }
        uint32_t entry = pop(planner);
        int32_t at = (int32_t)(entry & 0xffff);
        if (entry >> 16 != planner->costs[at]) continue;
        if (planner->goal == NO_FRONTIER ? is_frontier(planner, grid, at) : at == planner->goal) {
            trace(planner, grid, at, route);
            return true;
        }
        expand(planner, grid, at);
    }
    return false;
}
