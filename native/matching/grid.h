/* A frame's or a panorama's brightness cells as floats, for bilinear sampling. */
#ifndef AN_MATCHING_GRID_H
#define AN_MATCHING_GRID_H

#include "native/map/spot.h"

/* The value of an unseen cell: so low that any sample that touches one is negative. */
#define AN_UNSEEN_CELL -1e9f
/* Columns that repeat at each end of a panorama, so that a patch never has to wrap. */
#define AN_PANORAMA_MARGIN 8
#define AN_PANORAMA_COLUMNS (AN_COLUMNS + 2 * AN_PANORAMA_MARGIN)

typedef struct {
    const float *cells;
    int32_t columns, rows;
    float zero_column, zero_row; /* where straight ahead lies; a cell's centre is a whole number */
} AnGrid;

/* One frame. It points into itself and at the observation, so it cannot be copied. */
typedef struct {
    AnGrid grid;
    const AnObservation *observation;
    float cells[AN_VIEW_ROWS][AN_VIEW_COLUMNS];
} AnFrameGrid;

/* A spot's whole circle, with a margin that repeats it. */
typedef struct {
    float cells[AN_ROWS][AN_PANORAMA_COLUMNS];
} AnPanorama;

typedef struct {
    float value;
    float across, up; /* its gradient, per cell */
} AnGridSample;

void an_frame_grid_init(AnFrameGrid *frame_grid, const AnObservation *observation);
/* Multiplies every step of brightness, as another gamma would. White stays. */
void an_frame_grid_stretch(AnFrameGrid *frame_grid, float contrast);
void an_panorama_init(AnPanorama *panorama, const AnSpot *spot);
AnGrid an_panorama_grid(const AnPanorama *panorama);

/* The frame's brightness as it would be if all were `zoom` times as far. Returns its first row. */
int32_t an_frame_grid_rescale(const AnFrameGrid *frame_grid, float zoom,
                              uint8_t brightness[AN_VIEW_ROWS][AN_VIEW_COLUMNS]);

/* Places in a grid are fixed-point numbers with this many steps to a cell. */
#define AN_CELL_FRACTION 256

/* The middles of 64 steps from one cell to the next, so that no corner's share is ever zero. */
extern const float AN_FRACTIONS[64];

/* Bilinear sampling, as macros over plain variables, since the robot's compiler keeps no struct in
   registers. Declare the variables once before a loop. Places are in 256ths of a cell, and a
   sample's value is above zero unless it touches an unseen cell. */
#define AN_GRID_VARIABLES(grid)                                                                    \
    const float *const grid_cells = (grid)->cells, *const grid_fractions = AN_FRACTIONS;           \
    const int32_t grid_columns = (grid)->columns;                                                  \
    const uint32_t grid_right = (uint32_t)(grid_columns - 1) * AN_CELL_FRACTION,                   \
                   grid_top = (uint32_t)((grid)->rows - 1) * AN_CELL_FRACTION
#define AN_GRID_HOLDS(x, y) ((uint32_t)(x) < grid_right && (uint32_t)(y) < grid_top)
#define AN_GRID_SAMPLE(x, y, value, across, up)                                                    \
    do {                                                                                           \
        const float *lower = grid_cells + (((y) >> 8) * grid_columns + ((x) >> 8));                \
        const float *upper = lower + grid_columns;                                                 \
        float part = grid_fractions[((x)&255) >> 2];                                               \
        float lower_step = lower[1] - lower[0], upper_step = upper[1] - upper[0];                  \
        float below = lower[0] + part * lower_step;                                                \
        up = upper[0] + part * upper_step - below;                                                 \
        part = grid_fractions[((y)&255) >> 2];                                                     \
        value = below + part * up;                                                                 \
        across = lower_step + part * (upper_step - lower_step);                                    \
    } while (0)

/* The same for one place. False where it is unseen. */
static inline bool an_grid_sample(const AnGrid *grid, int32_t x, int32_t y, AnGridSample *sample) {
    AN_GRID_VARIABLES(grid);
    if (!AN_GRID_HOLDS(x, y)) return false;
    AN_GRID_SAMPLE(x, y, sample->value, sample->across, sample->up);
    return sample->value > 0.0f;
}

#endif
