/* Finds the cheapest way over the known floor, by Dijkstra's method, a slice at a time. A way
   costs less where the body has walked, and more near obstacles. Unknown floor is crossed only
   near the way's two ends. The goal is a point, or the nearest frontier of the unknown. */
#ifndef AN_PLANNING_PLANNER_H
#define AN_PLANNING_PLANNER_H

#include "native/planning/floor_grid.h"

enum { AN_ROUTE_POINTS = 48, AN_PLANNER_QUEUE = 8192 };

typedef enum { AN_ROUTE_UNPLANNED, AN_ROUTE_FOUND, AN_ROUTE_NO_WAY } AnRouteState;

/* The start of a way, cell by cell. Plan again before the body reaches its last point. */
typedef struct {
    int32_t state; /* an AnRouteState */
    int32_t count;
    AnFloorPoint points[AN_ROUTE_POINTS];
    uint8_t is_walked[AN_ROUTE_POINTS];
    AnFloorPoint end; /* of the whole way */
    float length;     /* likewise, in metres */
} AnRoute;

typedef struct {
    int32_t stage, row;
    int32_t start, goal;              /* cells; the goal is -1 for a frontier */
    int32_t left, right, bottom, top; /* the cells that are searched */
    int32_t queued;
    uint32_t queue[AN_PLANNER_QUEUE]; /* a binary heap of cost << 16 | cell */
    uint16_t costs[AN_GRID_CELLS];
    uint8_t clearances[AN_GRID_CELLS]; /* to the nearest obstacle, in half cells */
    uint8_t moves[AN_GRID_CELLS];      /* by which each cell was reached */
} AnPlanner;

/* A null `goal` asks for the nearest frontier. */
void an_planner_start(AnPlanner *planner, const AnFloorGrid *grid, AnFloorPoint from,
                      const AnFloorPoint *goal);
/* Works for about `allowance` instructions. Returns true, and sets the route, once it is done. The
   grid's cells may change between steps, but it must not be placed anew. */
bool an_planner_step(AnPlanner *planner, const AnFloorGrid *grid, int32_t allowance,
                     AnRoute *route);

#endif
