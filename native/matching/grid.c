#include "native/matching/grid.h"

#define ONE(i) (((i) + 0.5f) / 64)
#define FOUR(i) ONE(i), ONE(i + 1), ONE(i + 2), ONE(i + 3)
#define SIXTEEN(i) FOUR(i), FOUR(i + 4), FOUR(i + 8), FOUR(i + 12)
const float AN_FRACTIONS[64] = {SIXTEEN(0), SIXTEEN(16), SIXTEEN(32), SIXTEEN(48)};

static inline float cell_of(int32_t level) {
    return level == AN_UNSEEN ? AN_UNSEEN_CELL : (float)level;
}

void an_frame_grid_init(AnFrameGrid *frame_grid, const AnObservation *observation) {
    AnGrid grid = {frame_grid->cells[0], AN_VIEW_COLUMNS, AN_VIEW_ROWS,
                   0.5f * (AN_VIEW_COLUMNS - 1),
                   AN_ROWS_BELOW - 0.5f - (float)observation->first_row};
    frame_grid->grid = grid;
    frame_grid->observation = observation;
    for (int row = 0; row < AN_VIEW_ROWS; row++)
        for (int column = 0; column < AN_VIEW_COLUMNS; column++)
            frame_grid->cells[row][column] = cell_of(observation->brightness[row][column]);
}

void an_frame_grid_stretch(AnFrameGrid *frame_grid, float contrast) {
    for (int row = 0; row < AN_VIEW_ROWS; row++)
        for (int column = 0; column < AN_VIEW_COLUMNS; column++) {
            int32_t level = frame_grid->observation->brightness[row][column];
            if (level != AN_UNSEEN)
                frame_grid->cells[row][column] =
                    an_max(AN_BRIGHTEST - contrast * (float)(AN_BRIGHTEST - level), 1.0f);
        }
}

enum { MIDDLE = AN_PANORAMA_COLUMNS / 2 };

AnGrid an_panorama_grid(const AnPanorama *panorama) {
    AnGrid grid = {panorama->cells[0], AN_PANORAMA_COLUMNS, AN_ROWS, MIDDLE - 0.5f,
                   AN_ROWS_BELOW - 0.5f};
    return grid;
}

void an_panorama_init(AnPanorama *panorama, const AnSpot *spot) {
    for (int row = 0; row < AN_ROWS; row++)
        for (int i = 0; i < AN_PANORAMA_COLUMNS; i++) {
            int column = i < MIDDLE ? i - MIDDLE + AN_COLUMNS : i - MIDDLE;
            panorama->cells[row][i] = cell_of(spot->brightness[row][column]);
        }
}

int32_t an_frame_grid_rescale(const AnFrameGrid *frame_grid, float zoom,
                              uint8_t brightness[AN_VIEW_ROWS][AN_VIEW_COLUMNS]) {
    const AnGrid *grid = &frame_grid->grid;
    int32_t top = an_floor((AN_VIEW_ROWS - 1 - grid->zero_row) / zoom + AN_ROWS_BELOW - 0.5f);
    int32_t first_row = an_clamp_int(top + 1, AN_VIEW_ROWS, AN_ROWS) - AN_VIEW_ROWS;
    int32_t step = an_round(zoom * AN_CELL_FRACTION);
    int32_t right = an_round(grid->zero_column * (float)(AN_CELL_FRACTION - step));
    for (int32_t row = 0; row < AN_VIEW_ROWS; row++) {
        float height = (float)(first_row + row) + 0.5f - AN_ROWS_BELOW;
        int32_t y = an_round((grid->zero_row + zoom * height) * AN_CELL_FRACTION);
        for (int32_t column = 0; column < AN_VIEW_COLUMNS; column++) {
            AnGridSample sample;
            bool is_seen = an_grid_sample(grid, right + column * step, y, &sample);
            brightness[row][column] = is_seen ? (uint8_t)(int32_t)(sample.value + 0.5f) : AN_UNSEEN;
        }
    }
    return first_row;
}
