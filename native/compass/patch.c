#include "native/compass/patch.h"

#define FEWEST_CELLS 6
/* Even a true match leaves this share of the contrast, since cells are coarse. */
#define ALIASING 0.02f
/* Neighbouring cells err together, so a patch is worth only so many independent ones. */
#define INDEPENDENT_CELLS 6.0f

/* A cell's variance, by sixteenths of its level: a logarithm magnifies noise in the dark. */
static const float NOISE[16] = {100.0f, 57.0f, 32.0f, 18.0f, 10.0f, 6.0f,  3.5f,  2.1f,
                                1.3f,   0.85f, 0.6f,  0.45f, 0.36f, 0.31f, 0.28f, 0.27f};

bool an_patch_match(const AnSpot *spot, const AnWarp *warp, const AnGrid *grid, int32_t ceiling,
                    AnPatchMatch *match) {
    AnGridSample all[AN_PATCH_CELLS];
    an_warp_sample(warp, grid, all);
    const AnGridSample *samples = all;
    const uint8_t *cells =
        &spot->brightness[warp->band * AN_BAND_ROWS][warp->patch * AN_PATCH_COLUMNS];
    int32_t count = 0, levels = 0, level_squares = 0;
    float errors = 0.0f, error_squares = 0.0f, error_levels = 0.0f;
    AnCells steps = {0.0f, 0.0f}, error_steps = {0.0f, 0.0f};
    AnForm step_squares = {0.0f, 0.0f, 0.0f};
    for (int row = 0; row < AN_BAND_ROWS; row++, cells = cells + (row < AN_BAND_ROWS) * AN_COLUMNS)
        for (int column = 0; column < AN_PATCH_COLUMNS; column++, samples++) {
            int32_t level = an_min_int(cells[column], ceiling);
            if (level == AN_UNSEEN || samples->value < 0.0f) continue;
            float error = samples->value - (float)level, across = samples->across, up = samples->up;
            count++, levels += level, level_squares += level * level;
            errors += error, error_squares += error * error, error_levels += error * (float)level;
            steps.column += across, steps.row += up;
            error_steps.column += error * across, error_steps.row += error * up;
            step_squares.columns += across * across, step_squares.rows += up * up;
            step_squares.mixed += across * up;
        }
    if (count < FEWEST_CELLS) return false;

    float share = 1.0f / (float)count, light = errors * share, level = (float)levels * share;
    float own_variance = (float)(level_squares * count - levels * levels) * share * share;
    match->area = (float)count * (1.0f / AN_PATCH_CELLS);
    match->light = light;
    match->residual = an_max(error_squares * share - light * light, 0.0f);
    match->contrast = an_max(
        own_variance + 0.5f * match->residual + (error_levels * share - light * level), 0.0f);
    match->noise = NOISE[(int32_t)(level + an_min(light, 0.0f)) >> 4];
    float across = steps.column * share, up = steps.row * share;
    match->slope.column = an_coarsen(error_steps.column * share - light * across);
    match->slope.row = an_coarsen(error_steps.row * share - light * up);
    match->curvature.columns = an_coarsen(step_squares.columns * share - across * across) + 0.02f;
    match->curvature.mixed = an_coarsen(step_squares.mixed * share - across * up);
    match->curvature.rows = an_coarsen(step_squares.rows * share - up * up) + 0.02f;
    return true;
}

float an_patch_likeness(const AnPatchMatch *match, float residual) {
    float left = residual + match->noise + ALIASING * match->contrast;
    return match->area * an_rough_log((match->contrast + match->noise) / left);
}

float an_patch_residual(const AnPatchMatch *match, AnCells shift) {
    float change = 2.0f * an_cells_dot(match->slope, shift) +
                   an_cells_dot(an_form_apply(match->curvature, shift), shift);
    return an_max(match->residual + change, 0.0f);
}

AnPull an_patch_pull(const AnPatchMatch *match, AnForm play) {
    /* A patch counts less as its residual grows, and hardly at all once that is as large as its
       contrast: then it shows something else, or nothing but noise. */
    float left = match->residual + match->noise + ALIASING * match->contrast;
    float clear = an_square(match->contrast + 0.01f);
    float weight = INDEPENDENT_CELLS * match->area * clear / ((clear + 2.0f * left * left) * left);
    weight = an_coarsen(1e3f * weight) * 1e-3f;
    AnPull pull = {{weight * match->curvature.columns, weight * match->curvature.mixed,
                    weight * match->curvature.rows},
                   {-weight * match->slope.column, -weight * match->slope.row}};
    return an_pull_loosen(pull, play);
}

AnPull an_pull_loosen(AnPull pull, AnForm play) {
    /* Both are multiplied by the inverse of (1 + information play). */
    AnForm w = pull.information;
    float a = 1.0f + w.columns * play.columns + w.mixed * play.mixed;
    float b = w.columns * play.mixed + w.mixed * play.rows;
    float c = w.mixed * play.columns + w.rows * play.mixed;
    float d = 1.0f + w.mixed * play.mixed + w.rows * play.rows;
    float scale = 1.0f / an_max(a * d - b * c, 1.0f);
    b = an_coarsen(b), c = an_coarsen(c);
    AnPull loose = {{an_coarsen((d * w.columns - b * w.mixed) * scale),
                     an_coarsen((d * w.mixed - b * w.rows) * scale),
                     an_coarsen((a * w.rows - c * w.mixed) * scale)},
                    {an_coarsen((d * pull.pull.column - b * pull.pull.row) * scale),
                     an_coarsen((a * pull.pull.row - c * pull.pull.column) * scale)}};
    return loose;
}
