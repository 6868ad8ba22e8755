/* The floor that the robot knows: an occupancy grid, with the way that it has walked. */
#ifndef AN_PLANNING_FLOOR_GRID_H
#define AN_PLANNING_FLOOR_GRID_H

#include "native/map/home.h"
#include "native/map/records.h"

#define AN_TAG_FLOOR AN_TAG('F', 'L', 'O', 'R')
#define AN_CELL_M 0.1f
/* 25.6 m each way. The outermost cells stay unknown, so that no search leaves the grid. */
enum { AN_GRID_SIDE = 256, AN_GRID_CELLS = AN_GRID_SIDE * AN_GRID_SIDE, AN_GRID_BORDER = 5 };

typedef struct {
    float x, y;
} AnFloorPoint;

/* How near a cell is to where the body's centre has been. */
typedef enum { AN_UNWALKED, AN_NEAR_WALK, AN_BESIDE_WALK, AN_WALKED } AnWalkedness;

typedef struct {
    int8_t occupancy; /* evidence: above zero occupied, below zero free */
    uint8_t walked;   /* an AnWalkedness */
    uint8_t barred;   /* above zero: something is there now, whatever the map says */
    uint8_t spare;
} AnFloorCell;

typedef struct {
    int32_t first_x, first_y;         /* cell (0, 0) lies this many cells from the map's origin */
    int32_t left, right, bottom, top; /* the columns and rows that hold anything, inclusive */
    AnFloorCell cells[AN_GRID_CELLS]; /* row by row; a row runs along x */
} AnFloorGrid;

/* The map's section FLOR. Each cell has two bits, the first cell of a byte the lowest. */
enum { AN_FLOOR_UNKNOWN, AN_FLOOR_FREE, AN_FLOOR_OCCUPIED };
typedef struct {
    int32_t first_x, first_y;
    uint8_t cells[256 * 256 / 4];
} AnFloorRecord;

/* Centres the grid on the home. Every row must then be cleared or unpacked. */
void an_floor_place(AnFloorGrid *grid, const AnHome *home);
void an_floor_clear_row(AnFloorGrid *grid, int32_t row);
/* Returns a map's floor, or null. Any section is safe. */
const AnFloorRecord *an_floor_record(const void *map_bytes);
/* Clears a row, and fills it from a record, wherever that one's grid was centred. */
void an_floor_unpack_row(AnFloorGrid *grid, const AnFloorRecord *record, int32_t row);
void an_floor_pack_row(const AnFloorGrid *grid, AnFloorRecord *record, int32_t row);

/* Returns the index of a point's cell, or -1 outside the grid. */
int32_t an_floor_cell(const AnFloorGrid *grid, AnFloorPoint point);
AnFloorPoint an_floor_point(const AnFloorGrid *grid, int32_t cell);

/* Marks a stretch of at most 40 cm that the body has walked. */
void an_floor_walk(AnFloorGrid *grid, AnFloorPoint from, AnFloorPoint to);
/* Marks the surroundings of a point as if it had walked near, so that it is explored no more. */
void an_floor_give_up(AnFloorGrid *grid, AnFloorPoint point);
/* Takes a range reading of at most 2 m: free up to its end, where there may be something. */
void an_floor_ray(AnFloorGrid *grid, AnFloorPoint from, AnFloorPoint to, bool is_hit);
/* Marks what stands in the way now. Rays that pass through it take it away again, unless it
   `is_low`, as are drops and what lies on the floor. */
void an_floor_bar(AnFloorGrid *grid, AnFloorPoint point, bool is_low);

#endif
