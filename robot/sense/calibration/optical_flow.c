#include "robot/sense/calibration/optical_flow.h"

#include "native/base/bytes.h"
#include "native/camera/pixels.h"

enum { WIDTH = AN_FLOW_WIDTH, HEIGHT = AN_FLOW_HEIGHT, REACH = AN_FLOW_REACH };
enum { COARSE_WIDTH = WIDTH / 2, COARSE_HEIGHT = HEIGHT / 2, SIDE = 2 * REACH + 1 };
/* In coarse pixels of 2.3 degrees: four deviations of a worn neck's play between two frames. */
enum { SEARCH_ACROSS = 5, SEARCH_DOWN = 4 };
enum { MOST_SAMPLES = 4 }; /* each way in a block, which is all of an ERS-7's */
/* In 16ths of a level, just under white. A clipped area is then flat, and does not show the
   vignetting's correction as a pattern that stands still. */
enum { BRIGHTEST = 248 * 16 };
enum { STEPS = 3 }; /* of Gauss-Newton, which converges from a pixel or two */
/* A step shorter than this many pixels ends the search. */
#define SETTLED 0.05f
/* A patch's squared gradient must be this many times its residual. Noise alone gives half. */
#define LEAST_TEXTURE 0.9f
/* The residual's variance is taken to be at least this, in squared 16ths: a fifth of a level. */
#define LEAST_RESIDUAL 10.0f
/* Smoothing makes about this many neighbours share their noise. */
#define SHARED_NOISE 4.0f

/* The vignetting is taken out, since it stands still in the picture and would hold patches back. */
static void shrink(const AnPixels *pixels, int32_t block, int16_t small[HEIGHT][WIDTH]) {
    const AnImage *image = &pixels->image;
    const AnPlane *luma = &image->planes[0];
    int32_t samples = an_min_int(block, MOST_SAMPLES), spacing = block / samples;
    int32_t across = spacing * luma->pixel_stride, down = spacing * luma->row_stride;
    int32_t weight = (16 << 8) / (samples * samples);
    for (int32_t y = 0; y < HEIGHT; y++)
        for (int32_t x = 0; x < WIDTH; x++) {
            const uint8_t *corner = an_plane_at(image, 0, x * block, y * block);
            int32_t sum = 0;
            for (int32_t i = 0; i < samples; i++)
                for (int32_t j = 0; j < samples; j++) sum += corner[i * down + j * across];
            int32_t ring = an_ring(pixels, (2 * x + 1) * block, (2 * y + 1) * block);
            int32_t level = (sum * weight >> 8) * pixels->gains[ring][AN_LUMA_GAIN] >> 10;
            small[y][x] = (int16_t)an_min_int(level, BRIGHTEST);
        }
}

/* A 1-2-1 filter along a line, in place. Without it, aliasing would bias the shifts. */
static void smooth(int16_t *line, int32_t count, int32_t stride) {
    int32_t before = line[0];
    for (int32_t i = 1; i < count - 1; i++, line += stride) {
        int32_t own = line[stride];
        line[stride] = (int16_t)((before + 2 * own + line[2 * stride] + 2) >> 2);
        before = own;
    }
}

/* Without the local mean, the search follows edges and not gradual changes of light. */
static void make_coarse(AnPyramid *pyramid) {
    an_clear(pyramid->coarse, sizeof pyramid->coarse);
    for (int32_t y = 1; y < COARSE_HEIGHT - 1; y++)
        for (int32_t x = 1; x < COARSE_WIDTH - 1; x++) {
            const int16_t *own = &pyramid->fine[0][0] + 2 * (y * WIDTH + x);
            int32_t round = own[-2] + own[2] + own[-2 * WIDTH] + own[2 * WIDTH];
            pyramid->coarse[y][x] = (int16_t)((4 * own[0] - round) / 32);
        }
}

bool an_pyramid_build(AnPyramid *pyramid, const AnCamera *camera, const AnImage *image) {
    pyramid->block = an_min_int(image->width / WIDTH, (image->height - 1) / HEIGHT);
    AnPixels pixels;
    if (pyramid->block < 1 || !an_pixels_init(&pixels, camera, image)) return false;
    shrink(&pixels, pyramid->block, pyramid->fine);
    int16_t *fine = &pyramid->fine[0][0];
    for (int32_t y = 0; y < HEIGHT; y++) smooth(fine + y * WIDTH, WIDTH, 1);
    for (int32_t x = 0; x < WIDTH; x++) smooth(fine + x, HEIGHT, WIDTH);
    make_coarse(pyramid);
    return true;
}

/* From 0 for unrelated pictures to 1 for equal ones, over the part that both hold. */
static float likeness(const AnPyramid *from, const AnPyramid *to, int32_t across, int32_t down) {
    int32_t left = an_max_int(1, 1 - across), top = an_max_int(1, 1 - down);
    int32_t right = COARSE_WIDTH - an_max_int(1, 1 + across);
    int32_t bottom = COARSE_HEIGHT - an_max_int(1, 1 + down), product = 0, energy = 1;
    for (int32_t y = top; y < bottom; y++) {
        const int16_t *first = from->coarse[y], *second = to->coarse[y + down];
        for (int32_t x = left; x < right; x++) {
            int32_t a = first[x], b = second[x + across];
            product += a * b, energy += a * a + b * b;
        }
    }
    return 2.0f * (float)product / (float)energy;
}

AnCells an_flow_search(const AnPyramid *from, const AnPyramid *to, AnCells guess) {
    int32_t across = an_clamp_int(an_round(0.5f * guess.column), -SEARCH_ACROSS, SEARCH_ACROSS);
    int32_t down = an_clamp_int(an_round(0.5f * guess.row), -SEARCH_DOWN, SEARCH_DOWN);
    /* Along a bare edge all shifts match alike, so the nearer to the guess win by this much. */
    const float per_square_pixel = 0.004f;
    float best = 0.0f;
    AnCells shift = guess;
    for (int32_t y = -SEARCH_DOWN; y <= SEARCH_DOWN; y++)
        for (int32_t x = -SEARCH_ACROSS; x <= SEARCH_ACROSS; x++) {
            float score = likeness(from, to, across + x, down + y) -
                          per_square_pixel * (float)(x * x + y * y);
            if (score <= best) continue;
            best = score;
            shift = (AnCells){2.0f * (float)(across + x), 2.0f * (float)(down + y)};
        }
    return shift;
}

/* Gradients are differences over two pixels, and the sums are of their products. */
typedef struct {
    int16_t level[SIDE * SIDE], across[SIDE * SIDE], down[SIDE * SIDE];
    AnCells mean_gradient;
    AnSymmetric2 curvature; /* of the squared residual, with the patch's mean left free */
} Patch;

static void cut_patch(const AnPyramid *from, int32_t column, int32_t row, Patch *patch) {
    int32_t x_sum = 0, y_sum = 0, xx = 0, xy = 0, yy = 0, i = 0;
    for (int32_t y = row - REACH; y <= row + REACH; y++) {
        const int16_t *own = &from->fine[0][0] + y * WIDTH + column - REACH;
        for (int32_t x = 0; x < SIDE; x++, own++, i++) {
            int32_t across = own[1] - own[-1], down = own[WIDTH] - own[-WIDTH];
            patch->level[i] = *own, patch->across[i] = (int16_t)across;
            patch->down[i] = (int16_t)down;
            x_sum += across, y_sum += down;
            xx += across * across, xy += across * down, yy += down * down;
        }
    }
    AnCells mean = {(float)x_sum / (SIDE * SIDE), (float)y_sum / (SIDE * SIDE)};
    patch->mean_gradient = mean;
    patch->curvature = (AnSymmetric2){0.25f * ((float)xx - mean.column * (float)x_sum),
                                      0.25f * ((float)xy - mean.column * (float)y_sum),
                                      0.25f * ((float)yy - mean.row * (float)y_sum)};
}

/* Gives the slope of half the squared residual, and returns the residual's variance. */
static float compare(const Patch *patch, const AnPyramid *to, AnCells place, AnCells *slope) {
    int32_t x = an_round(256.0f * place.column), y = an_round(256.0f * place.row);
    int32_t right = x & 255, lower = y & 255, sum = 0, squares = 0, across = 0, down = 0, i = 0;
    for (int32_t row = -REACH; row <= REACH; row++) {
        const int16_t *own = &to->fine[0][0] + ((y >> 8) + row) * WIDTH + (x >> 8) - REACH;
        int32_t left_level = own[0] * (256 - lower) + own[WIDTH] * lower;
        for (int32_t column = 0; column < SIDE; column++, own++, i++) {
            int32_t right_level = own[1] * (256 - lower) + own[WIDTH + 1] * lower;
            int32_t level = (left_level * (256 - right) + right_level * right + 0x8000) >> 16;
            int32_t miss = level - patch->level[i];
            sum += miss, squares += miss * miss;
            across += miss * patch->across[i], down += miss * patch->down[i];
            left_level = right_level;
        }
    }
    slope->column = 0.5f * ((float)across - patch->mean_gradient.column * (float)sum);
    slope->row = 0.5f * ((float)down - patch->mean_gradient.row * (float)sum);
    return ((float)squares - an_square((float)sum) / (SIDE * SIDE)) / (SIDE * SIDE);
}

/* The outermost pixels are not smoothed, so they are left out. */
static bool is_inside(AnCells place) {
    return place.column >= REACH + 1 && place.column < WIDTH - REACH - 2 &&
           place.row >= REACH + 1 && place.row < HEIGHT - REACH - 2;
}

bool an_flow_track(const AnPyramid *from, const AnPyramid *to, int32_t column, int32_t row,
                   AnCells *place, AnSymmetric2 *information) {
    if (!is_inside(*place)) return false;
    Patch patch;
    cut_patch(from, column, row, &patch);
    AnSymmetric2 form = patch.curvature;
    float texture = (form.columns + form.rows) / (SIDE * SIDE), residual = 0.0f;
    if (texture < LEAST_TEXTURE * LEAST_RESIDUAL) return false;
    /* Damping keeps the patch from sliding along an edge. */
    float damping = 0.01f * (form.columns + form.rows);
    float columns = form.columns + damping, rows = form.rows + damping;
    float scale = -1.0f / (columns * rows - form.mixed * form.mixed);
    AnSymmetric2 inverse = {scale * rows, -scale * form.mixed, scale * columns};
    for (int32_t step = 0; step < STEPS; step++) {
        AnCells slope;
        residual = compare(&patch, to, *place, &slope);
        AnCells move = an_symmetric2_apply(inverse, slope);
        move.column = an_coarsen(an_clamp(move.column, -1.0f, 1.0f));
        move.row = an_coarsen(an_clamp(move.row, -1.0f, 1.0f));
        residual = an_max(residual + an_cells_dot(move, slope) / (SIDE * SIDE), LEAST_RESIDUAL);
        place->column += move.column, place->row += move.row;
        if (!is_inside(*place)) return false;
        if (an_cells_dot(move, move) < SETTLED * SETTLED) break;
    }
    float weight = 1.0f / (SHARED_NOISE * residual);
    *information = (AnSymmetric2){an_coarsen(weight * form.columns),
                                  an_coarsen(weight * form.mixed), an_coarsen(weight * form.rows)};
    return texture > LEAST_TEXTURE * residual;
}
