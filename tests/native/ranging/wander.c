/* Drives every method round a room, with spells of any bits at all for odometry and ranges.
   Prints how far off each is after the first, calm, stretch; nothing may trap after that. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "native/base/random.h"
#include "native/ranging/matching/free_space.h"
#include "native/ranging/tracker.h"

#define SIDE 80
#define BEAMS 700
#define CAPACITY 256
#define CALM 20

static const AnWall WALLS[] = {{{4, 2}, {1, 0}, 2, 0, 1, 0.2f},
                               {{6, 3.5f}, {0, 1}, 1.5f, 1, 1, 0},
                               {{4, 5}, {-1, 0}, 2, 0, 0, 0},
                               {{2, 3.5f}, {0, -1}, 1.5f, 1, 0, 0}};
static const AnReferenceScan SCANS[] = {{{4, 3, 0}, 0, 4}, {{1, 1, 0}, 0, 0}};
static uint32_t nearest[4 * SIDE * SIDE];
static uint8_t fit[SIDE * SIDE], open_floor[SIDE * SIDE];
static AnPoint directions[BEAMS];
static AnRangeTracker tracker;
static AnRandom dice;

static float any_bits(void) {
    AnFloatBits word;
    word.bits = an_random_bits(&dice);
    return word.value;
}

static void measure(AnPose pose, float *ranges) {
    for (int i = 0; i < BEAMS; i++) {
        double angle = pose.heading + 2 * M_PI * i / BEAMS + 1e-9;
        ranges[i] = (float)fmin(((cos(angle) > 0 ? 6 : 2) - pose.x) / cos(angle),
                                ((sin(angle) > 0 ? 5 : 2) - pose.y) / sin(angle));
    }
}

static void spoil(AnPose *step, float *ranges) {
    uint32_t kind = an_random_below(&dice, 8);
    AnPose wild = {any_bits(), any_bits(), any_bits()}, still = {0, 0, 0};
    if (kind == 0) *step = wild;
    if (kind == 1) *step = still;
    for (int i = 0; i < BEAMS; i++) {
        if (kind == 2) ranges[i] = any_bits();
        if (kind == 3) ranges[i] = 39 * an_random_uniform(&dice);
        if (kind == 4 && i > 1) ranges[i] = 0;
    }
}

static void wander(const AnRangeMap *map, AnRangeMethod method, float cone, bool knows_start) {
    AnRangingParameters parameters;
    an_parameters_reset(an_ranging_parameter_table(), &parameters);
    parameters.headings = 72;
    AnRangeSensor sensor = {directions, BEAMS, {0, 0}, cone};
    AnPose pose = {4, 2.7f, 0};
    void *memory = malloc(an_grid_size(map, CAPACITY, AN_MARKOV_BELIEFS));
    an_range_tracker_start(&tracker, map, method, &parameters, knows_start ? &pose : 0, CAPACITY,
                           memory);
    for (int n = 0; n < 3 * CALM; n++) {
        AnPose step = {n ? 0.15f : 0, 0, n ? 0.2f : 0};
        float ranges[BEAMS], share;
        measure(pose = an_pose_compose(pose, step), ranges);
        if (n > CALM) spoil(&step, ranges);
        AnGaussianPose found = an_range_tracker_update(&tracker, &step, &sensor, ranges, &share);
        if (!an_is_usable(&found.pose.x) || !(found.covariance.at[0][0] > 0)) exit(1);
        AnFreeSpace space;
        an_free_space_fill(&space, &tracker.scan, map->cell);
        if (an_free_space_conflict(&space, &tracker.scan, an_pose_sanitize(&step), map->cell) > 1.01f)
            exit(1);
        if (n == CALM && knows_start)
            printf("%f\n", hypot(found.pose.x - pose.x, found.pose.y - pose.y));
    }
    free(memory);
}

int main(int count, char **arguments) {
    AnRangeMap map = {
        {.walls = WALLS, .count = 4, .width = 2 * SIDE, .height = 2 * SIDE, .cell = 0.05f},
        SIDE,
        SIDE,
        0.1f,
        0,
        open_floor,
        WALLS,
        4,
        SCANS,
        2};
    an_random_seed(&dice, (uint32_t)atoi(arguments[count - 1]));
    an_walls_index(&map.walls, nearest, 0.5f);
    an_range_map_fill_likelihood(&map, fit);
    for (int i = 0; i < SIDE * SIDE; i++)
        open_floor[i] = i % SIDE >= 20 && i % SIDE < 60 && i / SIDE >= 20 && i / SIDE < 50;
    for (int i = 0; i < BEAMS; i++)
        an_sincos(AN_TWO_PI * (float)i / BEAMS, &directions[i].y, &directions[i].x);
    for (int method = 0; method <= AN_RANGE_MATCH_SCANS; method++) {
        wander(&map, (AnRangeMethod)method, 0, true);
        wander(&map, (AnRangeMethod)method, method == AN_RANGE_MARKOV ? 0.26f : 0, false);
    }
    return 0;
}
