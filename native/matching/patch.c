#include "native/matching/patch.h"

/* With fewer of its 16 cells seen, a patch's variance means little. */
#define FEWEST_CELLS 6
/* Even a true match leaves this share of the contrast, since cells are coarse. */
#define ALIASING 0.02f
/* Neighbouring cells err together, so a patch is worth only so many independent ones. */
#define INDEPENDENT_CELLS 6.0f

/* A cell's variance, by sixteenths of its level: a logarithm magnifies noise in the dark. */
static const float NOISE[16] = {100.0f, 57.0f, 32.0f, 18.0f, 10.0f, 6.0f,  3.5f,  2.1f,
                                1.3f,   0.85f, 0.6f,  0.45f, 0.36f, 0.31f, 0.28f, 0.27f};

typedef struct {
    int32_t count;
    float levels, level_squares, errors, error_squares, error_levels;
    AnCells steps, error_steps;
    AnSymmetric2 step_squares;
} Sums;

static inline void conclude(const Sums *sums, AnPatchMatch *match) {
    float share = 1.0f / (float)sums->count, light = sums->errors * share,
          level = sums->levels * share;
    match->light = light, match->level = level;
    match->residual = an_max(sums->error_squares * share - light * light, 0.0f);
    float own_variance = sums->level_squares * share - level * level;
    float covariance = sums->error_levels * share - light * level;
    match->contrast = an_max(own_variance + covariance + 0.5f * match->residual, 0.0f);
    match->noise = NOISE[(int32_t)(level + an_min(light, 0.0f)) >> 4];
    float across = sums->steps.column * share, up = sums->steps.row * share;
    match->slope.column = an_coarsen(sums->error_steps.column * share - light * across);
    match->slope.row = an_coarsen(sums->error_steps.row * share - light * up);
    match->curvature.columns =
        an_coarsen(sums->step_squares.columns * share - across * across) + 0.02f;
    match->curvature.mixed = an_coarsen(sums->step_squares.mixed * share - across * up);
    match->curvature.rows = an_coarsen(sums->step_squares.rows * share - up * up) + 0.02f;
}

/* The sums are separate variables until the end, because the robot's compiler keeps no struct in
   registers. */
static inline void sum_cells(const uint8_t *cells, const AnWarp *warp, const AnGrid *grid,
                             int32_t ceiling, int32_t stride, Sums *sums) {
    const AnSampleSteps steps = an_warp_steps(warp);
    const int32_t stride_x = stride * steps.across_x, stride_y = stride * steps.across_y;
    int32_t count = 0, levels = 0, level_squares = 0, row_x = steps.x, row_y = steps.y;
    float errors = 0.0f, error_squares = 0.0f, error_levels = 0.0f, acrosses = 0.0f, ups = 0.0f;
    float error_across = 0.0f, error_up = 0.0f, across_squares = 0.0f, up_squares = 0.0f;
    float across_up = 0.0f;
    AN_GRID_VARIABLES(grid);
    for (int32_t row = 0; row < AN_BAND_ROWS; row++, cells += AN_COLUMNS) {
        int32_t column = row & (stride - 1);
        int32_t x = row_x + (-column & steps.across_x), y = row_y + (-column & steps.across_y);
        for (; column < AN_PATCH_COLUMNS; column += stride, x += stride_x, y += stride_y) {
            int32_t level = cells[column];
            float value, across, up;
            if (level == AN_UNSEEN || !AN_GRID_HOLDS(x, y)) continue;
            AN_GRID_SAMPLE(x, y, value, across, up);
            if (!(value > 0.0f)) continue;
            level = an_min_int(level, ceiling);
            float error = value - (float)level;
            count++, levels += level, level_squares += level * level;
            errors += error, error_squares += error * error, error_levels += error * (float)level;
            acrosses += across, ups += up, error_across += error * across, error_up += error * up;
            across_squares += across * across, up_squares += up * up, across_up += across * up;
        }
        row_x += steps.up_x, row_y += steps.up_y;
    }
    sums->count = count, sums->levels = (float)levels, sums->level_squares = (float)level_squares;
    sums->errors = errors, sums->error_squares = error_squares, sums->error_levels = error_levels;
    sums->steps.column = acrosses, sums->steps.row = ups;
    sums->error_steps.column = error_across, sums->error_steps.row = error_up;
    sums->step_squares.columns = across_squares, sums->step_squares.rows = up_squares;
    sums->step_squares.mixed = across_up;
}

bool an_patch_match(const AnSpot *spot, const AnWarp *warp, const AnGrid *grid, int32_t ceiling,
                    AnDensity density, AnPatchMatch *match) {
    const uint8_t *cells = (const uint8_t *)spot->brightness;
    int32_t first = warp->band * AN_BAND_ROWS * AN_COLUMNS + warp->patch * AN_PATCH_COLUMNS;
    int32_t stride = density;
    Sums sums;
    sum_cells(cells + first, warp, grid, ceiling, stride, &sums);
    if (sums.count < 4 || sums.count * stride < FEWEST_CELLS) return false;
    match->area = (float)(sums.count * stride) * (1.0f / AN_PATCH_CELLS);
    conclude(&sums, match);
    return true;
}

float an_patch_log_odds(const AnPatchMatch *match, float residual) {
    float left = residual + match->noise + ALIASING * match->contrast;
    return match->area * an_rough_log((match->contrast + match->noise) / left);
}

float an_patch_residual(const AnPatchMatch *match, AnCells shift) {
    const AnSymmetric2 *form = &match->curvature;
    float column = shift.column, row = shift.row;
    float change = 2.0f * (match->slope.column * column + match->slope.row * row) +
                   ((form->columns * column + form->mixed * row) * column +
                    (form->mixed * column + form->rows * row) * row);
    return an_max(match->residual + change, 0.0f);
}

/* Multiplies both parts by the inverse of (1 + information noise). It takes plain floats, because
   the robot's compiler copies each struct that it passes. */
static inline void add_noise(float columns, float mixed, float rows, float column, float row,
                             const AnSymmetric2 *noise, AnShiftInformation *loose) {
    float a = 1.0f + columns * noise->columns + mixed * noise->mixed;
    float b = columns * noise->mixed + mixed * noise->rows;
    float c = mixed * noise->columns + rows * noise->mixed;
    float d = 1.0f + mixed * noise->mixed + rows * noise->rows;
    float scale = 1.0f / an_max(a * d - b * c, 1.0f);
    b = an_coarsen(b), c = an_coarsen(c);
    loose->information.columns = an_coarsen((d * columns - b * mixed) * scale);
    loose->information.mixed = an_coarsen((d * mixed - b * rows) * scale);
    loose->information.rows = an_coarsen((a * rows - c * mixed) * scale);
    loose->vector.column = an_coarsen((d * column - b * row) * scale);
    loose->vector.row = an_coarsen((a * row - c * column) * scale);
}

AnShiftInformation an_patch_information(const AnPatchMatch *match, AnSymmetric2 shift_noise) {
    /* A patch counts less as its residual grows, and hardly at all once that is as large as its
       contrast: then it shows something else, or nothing but noise. */
    float left = match->residual + match->noise + ALIASING * match->contrast;
    float clear = an_square(match->contrast + 0.01f);
    float weight = INDEPENDENT_CELLS * match->area * clear / ((clear + 2.0f * left * left) * left);
    weight = an_coarsen(1e3f * weight) * 1e-3f;
    AnShiftInformation loose;
    add_noise(weight * match->curvature.columns, weight * match->curvature.mixed,
              weight * match->curvature.rows, -weight * match->slope.column,
              -weight * match->slope.row, &shift_noise, &loose);
    return loose;
}

AnShiftInformation an_shift_add_noise(AnShiftInformation evidence, AnSymmetric2 shift_noise) {
    AnShiftInformation loose;
    add_noise(evidence.information.columns, evidence.information.mixed, evidence.information.rows,
              evidence.vector.column, evidence.vector.row, &shift_noise, &loose);
    return loose;
}
