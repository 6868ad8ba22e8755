#include "native/vision/strip.h"

#include "native/base/bytes.h"

#define UNIT 64 /* cell means keep this many steps per pixel level */
#define MOST_SAMPLES 128
/* Cells overlap a little, so that values between them can be interpolated. */
#define OVERLAP 1.1f

/* The samples of one cell, as byte offsets from its centre; all cells of a frame share them. */
typedef struct {
    int32_t offsets[MOST_SAMPLES];
    int32_t count, mean_scale;
} Pattern;

typedef struct {
    Pattern planes[3];
    float reach_x, reach_y;
} Kernel;

typedef struct {
    AnPoint across, upward; /* a cell's sides, in the picture */
} Cell;

static void lay_pattern(Pattern *pattern, const AnImage *image, int plane, Cell cell,
                        int32_t columns, int32_t rows) {
    const AnPlane *own = &image->planes[plane];
    pattern->count = 0;
    for (int32_t row = 0; row < rows; row++) {
        float v = 0.5f - ((float)row + 0.5f) / (float)rows;
        for (int32_t column = 0; column < columns; column++) {
            float u = 0.5f - ((float)column + 0.5f) / (float)columns;
            /* Truncation rounds down only for positive numbers. */
            int32_t x = (int32_t)(u * cell.across.x + v * cell.upward.x + 8192.0f) - 8192;
            int32_t y = (int32_t)(u * cell.across.y + v * cell.upward.y + 8192.0f) - 8192;
            if (plane) x >>= image->chroma_shift_x, y >>= image->chroma_shift_y;
            pattern->offsets[pattern->count++] = y * own->row_stride + x * own->pixel_stride;
        }
    }
    pattern->mean_scale = (UNIT * 4096 + pattern->count / 2) / pattern->count;
}

static int32_t sample_count(float angle, int32_t step, int32_t most) {
    return an_clamp_int(an_round(angle / (AN_PIXEL_ANGLE * (float)step)), 1, most);
}

static void lay_kernel(Kernel *kernel, const AnPixels *pixels, const AnProjection *projection,
                       int32_t step_x, int32_t step_y) {
    /* Sized as in the middle of the picture; the two last terms are the roll's cosine and sine. */
    float level = an_max(projection->ahead[0], 0.7f);
    float width = OVERLAP * projection->focal * AN_COLUMN_ANGLE * level;
    float height = OVERLAP * projection->focal * AN_ROW_SLOPE * level * level;
    float cosine = projection->left[1], sine = -projection->up[1];
    width = an_min(width, 4000.0f), height = an_min(height, 4000.0f);
    Cell cell = {{-width * cosine, width * sine}, {-height * sine, -height * cosine}};

    int32_t columns = sample_count(AN_COLUMN_ANGLE, step_x, 8);
    int32_t rows = sample_count(AN_ROW_SLOPE, step_y, MOST_SAMPLES / 8);
    for (int plane = 0; plane < 3; plane++) {
        /* Chroma is only needed in patches of eight cells. */
        bool sparse = plane > 0 && pixels->neutral;
        lay_pattern(&kernel->planes[plane], &pixels->image, plane, cell,
                    sparse ? an_min_int(columns, 2) : columns, sparse ? an_min_int(rows, 2) : rows);
    }
    float margin_x = 0.51f + (float)pixels->image.chroma_shift_x;
    float margin_y = 0.51f + (float)pixels->image.chroma_shift_y;
    kernel->reach_x = 0.5f * (an_abs(cell.across.x) + an_abs(cell.upward.x)) + margin_x;
    kernel->reach_y = 0.5f * (an_abs(cell.across.y) + an_abs(cell.upward.y)) + margin_y;
}

static inline int32_t mean_at(const uint8_t *centre, const Pattern *pattern) {
    const int32_t *offset = pattern->offsets, *end = offset + pattern->count;
    int32_t sum = 0;
    for (; end - offset >= 8; offset += 8)
        sum += centre[offset[0]] + centre[offset[1]] + centre[offset[2]] + centre[offset[3]] +
               centre[offset[4]] + centre[offset[5]] + centre[offset[6]] + centre[offset[7]];
    for (; offset < end; offset++) sum += centre[*offset];
    return sum * pattern->mean_scale >> 12;
}

static inline float log_level(int32_t x) {
    return AN_LEVELS_PER_NEPER * an_rough_log((float)x);
}

/* The highest rows that the picture holds, since the floor changes most as a robot moves. */
static int32_t first_row_in(const AnProjection *projection) {
    float half = projection->middle_y / projection->focal;
    float rise = projection->ahead[2] + half * projection->ahead[0];
    float run = an_max(projection->ahead[0] - half * projection->ahead[2], 0.01f);
    int32_t end = an_floor(rise / run * (1.0f / AN_ROW_SLOPE)) + AN_ROWS_BELOW;
    return an_clamp_int(end, AN_VIEW_ROWS, AN_ROWS) - AN_VIEW_ROWS;
}

typedef struct {
    int32_t colours[AN_VIEW_BANDS][AN_VIEW_SECTORS][4]; /* sums of R, G and B, and their count */
    int16_t steps[AN_VIEW_COLUMNS];                     /* between the cells of the row below */
    int32_t step_products, step_count;
} Totals;

static void write_tints(const Totals *totals, AnObservation *observation) {
    for (int band = 0; band < AN_VIEW_BANDS; band++)
        for (int sector = 0; sector < AN_VIEW_SECTORS; sector++) {
            const int32_t *sums = totals->colours[band][sector];
            if (sums[3] < AN_BAND_ROWS) continue;
            int32_t black = sums[3] * UNIT; /* keeps noise in the dark from counting as colour */
            float grey = AN_NEUTRAL - log_level(sums[1] + black);
            observation->tint[band][sector][0] = an_seen_level(grey + log_level(sums[0] + black));
            observation->tint[band][sector][1] = an_seen_level(grey + log_level(sums[2] + black));
        }
}

void an_scan_strip(const AnPixels *pixels, const AnProjection *projection, int32_t step_x,
                   int32_t step_y, AnObservation *observation) {
    const AnImage *image = &pixels->image;
    Kernel kernel;
    lay_kernel(&kernel, pixels, projection, step_x, step_y);
    float right = (float)image->width - kernel.reach_x;
    float bottom = (float)(image->height - 1) - kernel.reach_y;
    float black_level = AN_BRIGHTEST - log_level(255 * UNIT);

    float sines[AN_VIEW_COLUMNS], cosines[AN_VIEW_COLUMNS];
    for (int i = 0; i < AN_VIEW_COLUMNS / 2; i++) {
        int left = AN_VIEW_COLUMNS / 2 + i, mirrored = AN_VIEW_COLUMNS / 2 - 1 - i;
        an_sincos(((float)i + 0.5f) * AN_COLUMN_ANGLE, &sines[left], &cosines[left]);
        sines[mirrored] = -sines[left];
        cosines[mirrored] = cosines[left];
    }

    Totals totals;
    an_clear(&totals, sizeof totals);
    int32_t first_row = first_row_in(projection);
    observation->first_row = (uint8_t)first_row;
    for (int32_t row = AN_VIEW_ROWS - 1; row >= 0; row--) {
        float slope = an_row_slope((float)(first_row + row));
        int32_t band = (first_row + row) / AN_BAND_ROWS - first_row / AN_BAND_ROWS;
        int32_t last_luma = -1;
        for (int column = AN_VIEW_COLUMNS - 1; column >= 0; column--) {
            AnPoint at = an_project(projection, cosines[column], sines[column], slope);
            if (at.x < kernel.reach_x || at.x > right || at.y < kernel.reach_y || at.y > bottom)
                continue;
            int32_t x = (int32_t)(at.x + 0.5f), y = (int32_t)(at.y + 0.5f), rgb[3];
            for (int plane = 0; plane < 3; plane++)
                rgb[plane] = mean_at(an_plane_at(image, plane, x, y), &kernel.planes[plane]);
            an_pixels_correct(pixels, x, y, UNIT, rgb);

            int32_t luma = (77 * rgb[0] + 150 * rgb[1] + 29 * rgb[2]) >> 8;
            observation->brightness[row][column] = an_seen_level(black_level + log_level(luma + 1));
            int32_t *sums = totals.colours[band][column / 2];
            sums[0] += rgb[0], sums[1] += rgb[1], sums[2] += rgb[2], sums[3]++;

            /* An edge goes on from row to row, and noise does not. */
            int32_t step = last_luma < 0 ? 0 : (luma - last_luma) / (UNIT / 8);
            totals.step_products += step * totals.steps[column];
            totals.step_count++;
            totals.steps[column] = (int16_t)step;
            last_luma = luma;
        }
    }
    write_tints(&totals, observation);
    float texture = an_sqrt((float)(totals.step_products / (totals.step_count + 1)));
    observation->texture = (uint8_t)(int32_t)an_min(texture, 255.0f);
}
