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

static inline void add_cell(Sums *sums, float level, const AnGridSample *sample) {
    float error = sample->value - level, across = sample->across, up = sample->up;
    sums->count++, sums->levels += level, sums->level_squares += level * level;
    sums->errors += error, sums->error_squares += error * error,
        sums->error_levels += error * level;
    sums->steps.column += across, sums->steps.row += up;
    sums->error_steps.column += error * across, sums->error_steps.row += error * up;
    sums->step_squares.columns += across * across, sums->step_squares.rows += up * up;
    sums->step_squares.mixed += across * up;
}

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

bool an_patch_match(const AnSpot *spot, const AnWarp *warp, const AnGrid *grid, int32_t ceiling,
                    AnDensity density, AnPatchMatch *match) {
    const uint8_t *cells = (const uint8_t *)spot->brightness;
    int32_t first = warp->band * AN_BAND_ROWS * AN_COLUMNS + warp->patch * AN_PATCH_COLUMNS;
    AnGrid own = *grid;
    AnSampleSteps steps = an_warp_steps(warp);
    int32_t stride = density, stride_x = stride * steps.across_x,
            stride_y = stride * steps.across_y;
    Sums sums = {0};
    for (int32_t row = 0; row < AN_BAND_ROWS; row++, first += AN_COLUMNS) {
        int32_t column = row & (stride - 1);
        int32_t x = steps.x + (-column & steps.across_x), y = steps.y + (-column & steps.across_y);
        for (; column < AN_PATCH_COLUMNS; column += stride, x += stride_x, y += stride_y) {
            int32_t level = cells[first + column];
            AnGridSample sample;
            if (level != AN_UNSEEN && an_grid_sample(&own, x, y, &sample))
                add_cell(&sums, (float)an_min_int(level, ceiling), &sample);
        }
        steps.x += steps.up_x, steps.y += steps.up_y;
    }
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
    float change = 2.0f * an_cells_dot(match->slope, shift) +
                   an_cells_dot(an_symmetric2_apply(match->curvature, shift), shift);
    return an_max(match->residual + change, 0.0f);
}

AnShiftInformation an_patch_information(const AnPatchMatch *match, AnSymmetric2 shift_noise) {
    /* A patch counts less as its residual grows, and hardly at all once that is as large as its
       contrast: then it shows something else, or nothing but noise. */
    float left = match->residual + match->noise + ALIASING * match->contrast;
    float clear = an_square(match->contrast + 0.01f);
    float weight = INDEPENDENT_CELLS * match->area * clear / ((clear + 2.0f * left * left) * left);
    weight = an_coarsen(1e3f * weight) * 1e-3f;
    AnShiftInformation evidence = {{weight * match->curvature.columns,
                                    weight * match->curvature.mixed,
                                    weight * match->curvature.rows},
                                   {-weight * match->slope.column, -weight * match->slope.row}};
    return an_shift_add_noise(evidence, shift_noise);
}

AnShiftInformation an_shift_add_noise(AnShiftInformation evidence, AnSymmetric2 shift_noise) {
    /* Both are multiplied by the inverse of (1 + information shift_noise). */
    AnSymmetric2 w = evidence.information;
    float a = 1.0f + w.columns * shift_noise.columns + w.mixed * shift_noise.mixed;
    float b = w.columns * shift_noise.mixed + w.mixed * shift_noise.rows;
    float c = w.mixed * shift_noise.columns + w.rows * shift_noise.mixed;
    float d = 1.0f + w.mixed * shift_noise.mixed + w.rows * shift_noise.rows;
    float scale = 1.0f / an_max(a * d - b * c, 1.0f);
    b = an_coarsen(b), c = an_coarsen(c);
    AnShiftInformation loose = {
        {an_coarsen((d * w.columns - b * w.mixed) * scale),
         an_coarsen((d * w.mixed - b * w.rows) * scale),
         an_coarsen((a * w.rows - c * w.mixed) * scale)},
        {an_coarsen((d * evidence.vector.column - b * evidence.vector.row) * scale),
         an_coarsen((a * evidence.vector.row - c * evidence.vector.column) * scale)}};
    return loose;
}
