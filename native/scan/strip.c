#include "native/scan/strip.h"

#include "native/base/bytes.h"

#define UNIT 64 /* means keep this many steps per pixel level */
#define WHITE (255 * UNIT)
#define DARKEST 176 /* the luma of brightness 1 */
/* Of 84 degrees, which is far above the grid's top. */
#define STEEPEST_TANGENT 10.0f
/* Only every other column and row is projected through the lens. */
#define PROJECTED (AN_VIEW_COLUMNS / 2 + 1)
#define PROJECTED_ROWS (AN_VIEW_ROWS / 2 + 1)

/* Where the kernel lies for each cell of a row. */
typedef struct {
    int32_t x[AN_VIEW_COLUMNS], y[AN_VIEW_COLUMNS];
} Corners;

/* A cell that lies in the picture: the corner of its box, and the sum of its lumas. */
typedef struct {
    int32_t column, x, y, ring, sum;
} Cell;

/* Sums over a patch of cells: of the planes, and of the cells' rings. */
typedef struct {
    int32_t planes[3], rings, count;
} Patch;

typedef struct {
    const AnPixels *pixels;
    AnKernel kernel;
    int32_t mean_scale; /* from a kernel's sum to a mean, in 4096ths */
    float sines[PROJECTED], cosines[PROJECTED];
    float xs[PROJECTED_ROWS][PROJECTED], ys[PROJECTED_ROWS][PROJECTED];
    Patch patches[AN_VIEW_BANDS][AN_VIEW_SECTORS];
    int32_t steps[AN_VIEW_COLUMNS]; /* between the cells of the row above */
    int32_t step_products, step_sizes, step_count;
} Strip;

static inline float log_level(int32_t x) {
    return AN_LEVELS_PER_NEPER * an_rough_log((float)x);
}

/* The tangent of the angle from the axis to the picture's edge that is uppermost in the room. */
static float reach_upward(const AnProjection *projection, const AnImage *image) {
    float cos_roll = projection->left[1], sin_roll = -projection->up[1], ray[3];
    AnImagePoint edge = {0.0f, 0.0f};
    if (an_abs(cos_roll) >= an_abs(sin_roll))
        edge.y = (cos_roll > 0.0f ? 0.0f : (float)image->height) - projection->middle_y;
    else
        edge.x = (sin_roll > 0.0f ? 0.0f : (float)image->width) - projection->middle_x;
    edge.x /= projection->focal, edge.y /= projection->focal;
    if (projection->distortion.is_ideal) return an_abs(edge.x + edge.y);
    if (!an_lens_unproject(&projection->distortion, edge, ray)) return STEEPEST_TANGENT;
    return an_hypot(ray[1], ray[2]) / an_max(ray[0], 1.0f / STEEPEST_TANGENT);
}

/* The highest rows that the picture holds, since the floor changes most as a robot moves. */
static int32_t first_row_in(const AnProjection *projection, const AnImage *image) {
    float half = reach_upward(projection, image);
    float rise = projection->ahead[2] + half * projection->ahead[0];
    float run = an_max(projection->ahead[0] - half * projection->ahead[2], 0.01f);
    int32_t end = an_floor(rise / run * (1.0f / AN_ROW_SLOPE)) + AN_ROWS_BELOW;
    return an_clamp_int(end, AN_VIEW_ROWS, AN_ROWS) - AN_VIEW_ROWS;
}

static void lay_azimuths(Strip *strip) {
    for (int i = 0; i < PROJECTED; i++)
        an_sincos(((float)(2 * i - AN_VIEW_COLUMNS / 2) + 0.5f) * AN_COLUMN_ANGLE, &strip->sines[i],
                  &strip->cosines[i]);
}

/* Every other cell of every other row is projected; halfway between is within a thirtieth of a
   cell. */
static void project_rows(Strip *strip, const AnProjection *projection, int32_t first_row) {
    AnProjection moved = *projection;
    moved.middle_x -= 0.5f * (float)(strip->kernel.width - 1);
    moved.middle_y -= 0.5f * (float)(strip->kernel.height - 1);
    for (int32_t row = 0; row < PROJECTED_ROWS; row++) {
        float slope = an_row_slope((float)(first_row + 2 * row));
        float *xs = strip->xs[row], *ys = strip->ys[row];
        for (int i = 0; i < PROJECTED; i++) {
            AnImagePoint at = an_project(&moved, strip->cosines[i], strip->sines[i], slope);
            xs[i] = at.x, ys[i] = at.y;
        }
    }
}

static void interpolate(const float *below, const float *above, int32_t *places) {
    float own = below[0] + above[0];
    for (const int32_t *end = places + AN_VIEW_COLUMNS; places != end; places += 2) {
        float next = *++below + *++above;
        places[0] = (int32_t)(0.5f * own);
        places[1] = (int32_t)(0.25f * (own + next));
        own = next;
    }
}

static void place_row(const Strip *strip, int32_t row, Corners *corners) {
    int32_t below = row / 2, above = (row + 1) / 2;
    interpolate(strip->xs[below], strip->xs[above], corners->x);
    interpolate(strip->ys[below], strip->ys[above], corners->y);
}

/* A row of cells is sampled in several short loops, so that each one's values fit in the robot's
   registers. For the same reason they copy what they need into plain variables. */

/* Lists the row's cells that lie in the picture, and returns the list's end. */
static Cell *find_cells(const Strip *strip, const Corners *corners, Cell *cell) {
    const AnImage *image = &strip->pixels->image;
    const int32_t width = strip->kernel.width, height = strip->kernel.height;
    const int32_t last_x = image->width - width, last_y = image->height - 1 - height;
    const int32_t scale = strip->pixels->radius_scale;
    for (int32_t column = 0; column < AN_VIEW_COLUMNS; column++) {
        int32_t x = corners->x[column], y = corners->y[column];
        if ((uint32_t)x > (uint32_t)last_x || (uint32_t)y > (uint32_t)last_y) {
            x = an_slide_inside(x, last_x, width), y = an_slide_inside(y, last_y, height);
            if ((x | y) < 0) continue;
        }
        cell->ring = an_ring_from_middle(scale, 2 * x - last_x, 2 * y - last_y - 1);
        cell->column = column, cell->x = x, cell->y = y;
        cell++;
    }
    return cell;
}

static void sum_rgb(const Strip *strip, Cell *cell, const Cell *end, Patch *patches) {
    const AnKernel *kernel = &strip->kernel;
    const AnImage *image = &strip->pixels->image;
    for (int32_t sums[3]; cell < end; cell++) {
        if (kernel->is_packed_run)
            an_kernel_packed_sums(kernel, image, cell->x, cell->y, sums);
        else if (an_is_rgb565(image))
            an_kernel_rgb565_sums(kernel, image, cell->x, cell->y, sums);
        else
            for (int i = 0; i < 3; i++) sums[i] = an_kernel_sum(kernel, image, i, cell->x, cell->y);
        cell->sum = an_luma(sums[0], sums[1], sums[2]);
        Patch *patch = &patches[cell->column >> 1];
        for (int i = 0; i < 3; i++) patch->planes[i] += sums[i];
        patch->rings += cell->ring, patch->count++;
    }
}

static void sum_luma(const Strip *strip, Cell *cell, const Cell *end) {
    const AnKernel *kernel = &strip->kernel;
    const AnImage *image = &strip->pixels->image;
    if (!kernel->is_run || kernel->rows != 4) {
        for (; cell < end; cell++) cell->sum = an_kernel_sum(kernel, image, 0, cell->x, cell->y);
        return;
    }
    /* An ERS-7's own kernel, written out. */
    const uint8_t *data = image->planes[0].data;
    const int32_t stride = image->planes[0].row_stride, *offsets = kernel->row_offsets[0];
    const int32_t to_second = offsets[1], to_third = offsets[2], to_fourth = offsets[3];
    for (; cell != end; cell++) {
        const uint8_t *corner = data + cell->y * stride + cell->x;
        uint32_t even = 0, upper = 0;
        AN_ADD_RUN(corner, even, upper);
        AN_ADD_RUN(corner + to_second, even, upper);
        AN_ADD_RUN(corner + to_third, even, upper);
        AN_ADD_RUN(corner + to_fourth, even, upper);
        cell->sum = an_run_total(even, upper);
    }
}

/* Chroma is read on a chequerboard, so a row has at most one such cell in each patch. */
static void sum_chroma(const Strip *strip, int32_t row, const Cell *cell, const Cell *end,
                       Patch *patches) {
    const AnImage *image = &strip->pixels->image;
    const uint8_t *blue = image->planes[1].data, *red = image->planes[2].data;
    const int32_t blue_row = image->planes[1].row_stride, blue_step = image->planes[1].pixel_stride;
    const int32_t red_row = image->planes[2].row_stride, red_step = image->planes[2].pixel_stride;
    const int32_t shift_x = image->chroma_shift_x, shift_y = image->chroma_shift_y;
    const bool is_alike = blue_row == red_row && blue_step == red_step;
    const int32_t *in_blue = strip->kernel.chroma_offsets[0],
                  *in_red = strip->kernel.chroma_offsets[1];
    for (; cell != end; cell++) {
        if (!((row ^ cell->column) & 1)) continue;
        int32_t x = cell->x >> shift_x, y = cell->y >> shift_y, at = y * blue_row + x * blue_step;
        const uint8_t *b = blue + at, *r = red + (is_alike ? at : y * red_row + x * red_step);
        Patch *patch = &patches[cell->column >> 1];
        patch->planes[0] += cell->sum;
        patch->planes[1] += b[in_blue[0]] + b[in_blue[1]] + b[in_blue[2]] + b[in_blue[3]];
        patch->planes[2] += r[in_red[0]] + r[in_red[1]] + r[in_red[2]] + r[in_red[3]];
        patch->rings += cell->ring, patch->count++;
    }
}

/* Gives each cell's mean luma, or zero where it is outside. */
static void sample_row(const Strip *strip, const Corners *corners, int32_t row, Patch *patches,
                       int32_t *lumas) {
    Cell cells[AN_VIEW_COLUMNS], *end = find_cells(strip, corners, cells);
    if (strip->pixels->neutral) {
        sum_luma(strip, cells, end);
        sum_chroma(strip, row, cells, end, patches);
    } else {
        sum_rgb(strip, cells, end, patches);
    }
    const uint16_t(*gains)[4] = strip->pixels->gains;
    const int32_t scale = strip->mean_scale;
    an_clear(lumas, AN_VIEW_COLUMNS * sizeof *lumas);
    for (const Cell *cell = cells; cell != end; cell++) {
        int32_t luma = (cell->sum * scale >> 12) * gains[cell->ring][AN_LUMA_GAIN] >> 10;
        if ((uint32_t)(luma - DARKEST) > WHITE - DARKEST) luma = luma < DARKEST ? DARKEST : WHITE;
        lumas[cell->column] = luma;
    }
}

static void write_row(const int32_t *lumas, uint8_t *brightness) {
    float black = AN_BRIGHTEST + 0.5f - log_level(WHITE);
    for (int column = 0; column < AN_VIEW_COLUMNS; column++) {
        int32_t level = (int32_t)(black + log_level(lumas[column]));
        brightness[column] = (uint8_t)(level & -(lumas[column] != 0));
    }
}

/* An edge goes on from row to row, and noise does not. */
static void measure_texture(Strip *strip, const int32_t *lumas) {
    int32_t products = 0, sizes = 0, count = 0, *steps = strip->steps;
    for (int column = 1; column < AN_VIEW_COLUMNS; column++) {
        int32_t is_pair = (lumas[column] != 0) & (lumas[column - 1] != 0);
        int32_t step = (lumas[column] - lumas[column - 1]) >> 3 & -is_pair;
        products += step * steps[column], sizes += an_abs_int(step), count += is_pair;
        steps[column] = step;
    }
    strip->step_products += products, strip->step_sizes += sizes, strip->step_count += count;
}

static uint8_t texture_of(const Strip *strip) {
    int32_t count = strip->step_count + 1;
    int32_t lasting = (int32_t)an_sqrt((float)(strip->step_products / count));
    /* Steps far above any noise count even where they do not go on. */
    return (uint8_t)an_min_int(an_max_int(lasting, strip->step_sizes / (4 * count)), 255);
}

static void write_tint(const Strip *strip, const Patch *patch, uint8_t tint[2]) {
    float share = 1.0f / (float)patch->count, dense = share * (float)strip->mean_scale / 4096.0f;
    float other = strip->pixels->neutral ? share * (UNIT / AN_CHROMA_SAMPLES) : dense;
    int32_t rgb[3];
    for (int i = 0; i < 3; i++) rgb[i] = (int32_t)((float)patch->planes[i] * (i ? other : dense));
    an_pixels_correct(strip->pixels, (int32_t)((float)patch->rings * share), UNIT, rgb);
    /* One level more keeps noise in the dark from counting as colour. */
    float grey = AN_NEUTRAL - log_level(rgb[1] + UNIT);
    tint[0] = an_seen_level(grey + log_level(rgb[0] + UNIT));
    tint[1] = an_seen_level(grey + log_level(rgb[2] + UNIT));
}

void an_scan_strip(const AnPixels *pixels, const AnProjection *projection, int32_t step_x,
                   int32_t step_y, AnObservation *observation) {
    Strip strip;
    an_clear(strip.patches, sizeof strip.patches);
    an_clear(strip.steps, sizeof strip.steps);
    strip.step_products = strip.step_sizes = strip.step_count = 0;
    if (!an_kernel_init(&strip.kernel, &pixels->image, projection, step_x, step_y)) return;
    int32_t samples = strip.kernel.columns * strip.kernel.rows;
    strip.pixels = pixels;
    strip.mean_scale = (UNIT * 4096 + samples / 2) / samples;
    lay_azimuths(&strip);

    int32_t first_row = first_row_in(projection, &pixels->image);
    project_rows(&strip, projection, first_row);
    for (int32_t row = AN_VIEW_ROWS - 1; row >= 0; row--) {
        int32_t band = (first_row + row) / AN_BAND_ROWS - first_row / AN_BAND_ROWS;
        int32_t lumas[AN_VIEW_COLUMNS];
        Corners corners;
        place_row(&strip, row, &corners);
        sample_row(&strip, &corners, row, strip.patches[band], lumas);
        write_row(lumas, observation->brightness[row]);
        measure_texture(&strip, lumas);
    }
    int32_t half_patch = pixels->neutral ? AN_BAND_ROWS / 2 : AN_BAND_ROWS;
    for (int band = 0; band < AN_VIEW_BANDS; band++)
        for (int sector = 0; sector < AN_VIEW_SECTORS; sector++)
            if (strip.patches[band][sector].count >= half_patch)
                write_tint(&strip, &strip.patches[band][sector], observation->tint[band][sector]);
    observation->first_row = (uint8_t)first_row;
    observation->texture = texture_of(&strip);
}
