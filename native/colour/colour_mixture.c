#include "native/colour/colour_mixture.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"
#include "native/base/matrix.h"

/* Each seed is drawn from this many samples and not from all, so that seeding fits in a frame. */
#define SEED_CANDIDATES 192
/* In levels squared: classes start 20 levels wide, so that every sample lies near one. */
#define FIRST_VARIANCE 400.0f
/* In levels squared. No class is narrower than the camera's noise, or its pixels would flicker
   between classes. */
#define LEAST_VARIANCE 25.0f
/* A class with under a thousandth of the best one's density gets no share of a sample. */
#define NEGLIGIBLE_LOG_SHARE (-7.0f)

/* Means and matrices lie on a grid, so that their products are zero or far above the denormals. */
static float on_grid(float value, float steps) {
    return (float)an_round(value * steps) / steps;
}

/* Gives the class this covariance, a lower triangle of which `matrix` holds and loses. */
static void shape(AnColourGaussian *gaussian, float weight, float *matrix) {
    if (!an_cholesky(matrix, 3)) return;
    float red = 1.0f / matrix[0], green = 1.0f / matrix[4], blue = 1.0f / matrix[8];
    float green_red = an_flush(-matrix[3] * red * green);
    float blue_red = -(matrix[6] * red + matrix[7] * green_red) * blue;
    float inverse[6] = {red, green_red, green, blue_red, -matrix[7] * green * blue, blue};
    for (int32_t i = 0; i < 6; i++)
        gaussian->whiten[i] = on_grid(0.70710678f * inverse[i], 65536.0f);
    gaussian->peak = an_log(weight * red * green * blue);
}

static uint32_t distance_to_nearest(const uint8_t *colour, const uint8_t **chosen, int32_t count) {
    int32_t nearest = 3 * 255 * 255;
    for (int32_t k = 0; k < count; k++) {
        int32_t red = colour[0] - chosen[k][0], green = colour[1] - chosen[k][1];
        int32_t blue = colour[2] - chosen[k][2];
        nearest = an_min_int(nearest, red * red + green * green + blue * blue);
    }
    return (uint32_t)nearest;
}

void an_mixture_seed(AnColourMixture *mixture, int32_t count, AnColourSamples *samples) {
    const uint8_t *chosen[AN_MAX_CLASSES];
    an_clear(mixture, sizeof *mixture);
    mixture->count = count;
    for (int32_t k = 0; k < count; k++) {
        uint32_t total = 0;
        for (int32_t tried = 0; tried < SEED_CANDIDATES; tried++) {
            const uint8_t *colour =
                samples->colours[an_random_below(&samples->random, (uint32_t)samples->count)];
            uint32_t distance = 1 + distance_to_nearest(colour, chosen, k);
            total += distance;
            if (an_random_below(&samples->random, total) < distance) chosen[k] = colour;
        }
        float matrix[9] = {FIRST_VARIANCE, 0, 0, 0, FIRST_VARIANCE, 0, 0, 0, FIRST_VARIANCE};
        for (int32_t i = 0; i < 3; i++) mixture->classes[k].mean[i] = chosen[k][i];
        shape(&mixture->classes[k], 1.0f, matrix);
    }
}

/* What red and green add to the log density, and to the last term, which blue completes. */
static inline float without_blue(const AnColourGaussian *gaussian, float red, float green,
                                 float *last) {
    const float *whiten = gaussian->whiten;
    red -= gaussian->mean[0];
    green -= gaussian->mean[1];
    *last = whiten[3] * red + whiten[4] * green - whiten[5] * gaussian->mean[2];
    return gaussian->peak - an_square(whiten[0] * red) -
           an_square(whiten[1] * red + whiten[2] * green);
}

static void accumulate(AnColourMoments *moments, const float *mean, const float *colour,
                       float share) {
    float offset[3], *product = moments->products;
    moments->weight += share;
    for (int32_t i = 0; i < 3; i++) {
        offset[i] = colour[i] - mean[i];
        moments->offset[i] += share * offset[i];
        for (int32_t j = 0; j <= i; j++) *product++ += share * offset[i] * offset[j];
    }
}

void an_mixture_expect(AnColourMixture *mixture, const AnColourSamples *samples, int32_t first,
                       int32_t end) {
    for (int32_t index = first; index < end; index++) {
        const uint8_t *levels = samples->colours[index];
        float colour[3] = {levels[0], levels[1], levels[2]};
        float shares[AN_MAX_CLASSES], best = -1e30f, total = 0.0f;
        for (int32_t k = 0; k < mixture->count; k++) {
            const AnColourGaussian *gaussian = &mixture->classes[k];
            float last, rest = without_blue(gaussian, colour[0], colour[1], &last);
            shares[k] = rest - an_square(last + gaussian->whiten[5] * colour[2]);
            best = an_max(best, shares[k]);
        }
        for (int32_t k = 0; k < mixture->count; k++) {
            shares[k] = shares[k] - best < NEGLIGIBLE_LOG_SHARE ? 0.0f : an_exp(shares[k] - best);
            total += shares[k];
        }
        for (int32_t k = 0; k < mixture->count; k++)
            if (shares[k] > 0.0f)
                accumulate(&mixture->moments[k], mixture->classes[k].mean, colour,
                           shares[k] / total);
    }
}

void an_mixture_maximize(AnColourMixture *mixture) {
    for (int32_t k = 0; k < mixture->count; k++) {
        const AnColourMoments *moments = &mixture->moments[k];
        /* A class that lost all its samples stays where it is, small and light. */
        float weight = moments->weight + 1e-3f, shift[3], matrix[9];
        const float *product = moments->products;
        for (int32_t i = 0; i < 3; i++) {
            shift[i] = an_flush(moments->offset[i] / weight);
            mixture->classes[k].mean[i] = on_grid(mixture->classes[k].mean[i] + shift[i], 16.0f);
            for (int32_t j = 0; j <= i; j++)
                matrix[3 * i + j] = matrix[3 * j + i] =
                    on_grid(*product++ / weight - shift[i] * shift[j], 256.0f);
            matrix[4 * i] += LEAST_VARIANCE;
        }
        shape(&mixture->classes[k], weight, matrix);
    }
    an_clear(mixture->moments, sizeof mixture->moments);
}

void an_mixture_classify_row(const AnColourMixture *mixture, int32_t bits, int32_t row,
                             uint8_t *classes) {
    int32_t cells = 1 << bits;
    float size = (float)(256 >> bits), middle = 0.5f * (size - 1.0f);
    float red = (float)(row >> bits) * size + middle;
    float green = (float)(row & (cells - 1)) * size + middle;
    float best[1 << AN_MAX_COLOUR_BITS];
    for (int32_t blue = 0; blue < cells; blue++) best[blue] = -1e30f;
    for (int32_t k = 0; k < mixture->count; k++) {
        const AnColourGaussian *gaussian = &mixture->classes[k];
        float last, rest = without_blue(gaussian, red, green, &last);
        float step = gaussian->whiten[5] * size;
        last += gaussian->whiten[5] * middle;
        for (int32_t blue = 0; blue < cells; blue++, last += step) {
            float density = rest - last * last;
            if (density > best[blue]) {
                best[blue] = density;
                classes[blue] = (uint8_t)k;
            }
        }
    }
}
