/* Feeds every filter and the beacon localizer the worst parameters, steps and sightings. */
#include <assert.h>
#include <stdlib.h>

#include "native/beacons/beacons.h"
#include "native/landmarks/filter.h"

#define LANDMARKS 5

static AnRandom dice;

static float between(float low, float high) {
    return low + (high - low) * an_random_uniform(&dice);
}

/* Mostly of the given size; `wildness` in a hundred are zero, tiny, huge or any bits. */
static void fill(void *memory, int count, float size, uint32_t wildness) {
    static const float ODD[] = {0.0f, 1e-30f, -2e-12f, 3e-8f, 1e-5f, 999.0f, -1e30f, AN_PI};
    for (AnFloatBits *word = memory; count--; word++) {
        word->value = between(-size, size);
        if (an_random_below(&dice, 100) >= wildness) continue;
        word->value = ODD[an_random_below(&dice, 8)];
        if (!an_random_below(&dice, 4)) word->bits = an_random_bits(&dice);
    }
}

static void choose(AnParameterTable table, void *values, uint32_t wildness) {
    an_parameters_reset(table, values);
    for (int32_t i = 0; i < table.count; i++) {
        const AnParameter *row = &table.rows[i];
        float ends[] = {row->low, row->high, an_clamp(2e-12f, row->low, row->high)};
        if (row->is_float && an_random_below(&dice, 100) < wildness)
            ((float *)values)[i] = ends[an_random_below(&dice, 3)];
    }
}

static void check(const AnGaussianPose *belief) {
    assert(an_is_usable(&belief->pose.x) && an_is_usable(&belief->pose.y));
    assert(an_is_within(&belief->pose.heading, AN_PI));
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            assert(an_is_usable(&belief->covariance.at[row][column]));
            assert(belief->covariance.at[row][column] == belief->covariance.at[column][row]);
        }
        assert(belief->covariance.at[row][row] >= 0.0f);
    }
}

static void try_filter(AnMethod method, uint32_t wildness) {
    static AnFilter filter;
    AnLandmarkParameters parameters;
    AnPlace map[LANDMARKS];
    AnPose start;
    choose(an_landmark_parameter_table(), &parameters, wildness);
    parameters.particles = parameters.slam_particles = 1 + (int32_t)an_random_below(&dice, 8);
    fill(map, 2 * LANDMARKS, an_random_below(&dice, 4) ? 3.0f : 5000.0f, 0);
    map[1] = map[0];
    map[2].x = map[2].y = 0.0f;
    fill(&start, 3, 0.0f, wildness);
    float *memory =
        malloc(sizeof(float) * (size_t)an_filter_floats(method, &parameters, LANDMARKS));
    an_filter_init(&filter, method, &parameters, map, LANDMARKS,
                   an_random_below(&dice, 2) ? &start : 0, memory);
    for (int i = 0; i < 60; i++) {
        AnStep step;
        AnSighting sighting = {(int32_t)an_random_below(&dice, LANDMARKS + 2) - 1, 0.0f, 0.0f};
        fill(&step, 6, 0.1f, wildness);
        fill(&sighting.range, 2, 3.0f, wildness);
        if (an_random_below(&dice, 2)) an_filter_move(&filter, &step);
        an_filter_see(&filter, &sighting);
        AnGaussianPose pose = an_filter_pose(&filter);
        check(&pose);
    }
    free(memory);
}

/* Upright stripes of two paints on grey, of every size, with noise. */
static void paint(uint8_t pixels[80][104][3]) {
    static const uint8_t PAINTS[][3] = {
        {40, 200, 70}, {200, 40, 150}, {200, 190, 40}, {40, 120, 200}};
    int32_t size = 2 + (int32_t)an_random_below(&dice, 10),
            first = (int32_t)an_random_below(&dice, 4);
    for (int32_t y = 0; y < 80; y++)
        for (int32_t x = 0; x < 104; x++) {
            bool is_band = x / size % 3 == 1 && y >= 36 - size && y < 36 + size;
            const uint8_t *colour = PAINTS[y < 36 ? 1 : (first + x / size) % 4];
            for (int i = 0; i < 3; i++)
                pixels[y][x][i] =
                    (uint8_t)((is_band ? colour[i] : 120) + an_random_below(&dice, 9));
        }
}

static int32_t try_beacons(uint32_t wildness) {
    static AnBeacons beacons;
    static uint8_t pixels[80][104][3];
    AnImage image = {
        {{pixels[0][0], 312, 3}, {pixels[0][0] + 1, 312, 3}, {pixels[0][0] + 2, 312, 3}},
        104,
        80,
        AN_RGB,
        0,
        0};
    AnField field;
    int32_t sightings = 0;
    choose(an_field_parameter_table(), &field, wildness / 4);
    an_beacons_start(&beacons, &field);
    for (int i = 0; i < 12; i++) {
        AnCamera camera;
        AnView view;
        AnPose step;
        AnEstimate compass = {.confident = true};
        fill(&camera, 8, 0.03f, wildness / 4);
        fill(&view, 8, 0.05f, wildness / 4);
        fill(&step, 3, 0.05f, wildness);
        fill(&compass.pose, 13, 1.0f, wildness);
        if (an_random_below(&dice, 100) >= wildness) camera.fov = between(0.7f, 1.3f);
        if (an_random_below(&dice, 100) >= wildness) view.height = 0.235f;
        if (i % 4 == 0) paint(pixels);
        an_beacons_move(&beacons, step, 0.6f);
        an_beacons_look(&beacons, &camera, &image, &view);
        beacons.ekf.is_lost &= i < 6;
        an_beacons_heading(&beacons, &compass);
        sightings += beacons.sighting_count;
        AnGaussianPose pose = an_ekf_pose(&beacons.ekf);
        check(&pose);
    }
    return sightings;
}

int main(int count, char **arguments) {
    int32_t rounds = count > 1 ? atoi(arguments[1]) : 1, sightings = 0;
    an_random_seed(&dice, 1);
    for (int32_t round = 0; round < rounds; round++) {
        uint32_t wildness = (uint32_t)(round % 4) * 25;
        for (int method = 0; method < AN_METHODS; method++) try_filter((AnMethod)method, wildness);
        sightings += try_beacons(wildness);
    }
    assert(sightings > rounds);
    return 0;
}
