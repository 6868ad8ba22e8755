/* Learns and locates in seeded round rooms, with odd parameters, odd input and damaged maps.
   endure FIRST_SEED COUNT prints what it got through; a trap or a broken promise stops it. */
#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "native/base/random.h"
#include "native/mapping/panorama/learner.h"
#include "native/localize/localizer.h"

enum { MOST_SPOTS = 4, FRAMES = 30, COLOUR_BITS = 3 };

static AnRandom dice;
static float radius, noise, contrast;
static int learned, positioned, confident, damaged, accepted;

static bool one_in(uint32_t count) {
    return an_random_below(&dice, count) == 0;
}

static float between(float low, float high) {
    return low + (high - low) * an_random_uniform(&dice);
}

static float odd_float(void) {
    static const float ODD[] = {0.0f, 1e-30f, -1e-12f, 2e-12f, 1e-7f, 1e30f, -1e5f, 3.14159265f};
    AnFloatBits any = {.bits = an_random_bits(&dice)};
    return one_in(3) ? any.value : ODD[an_random_below(&dice, 8)];
}

static AnPose odd_pose(void) {
    AnPose pose = {odd_float(), odd_float(), odd_float()};
    return pose;
}

static float wall(float bearing, float height) {
    return sinf(9 * bearing + 2 * sinf(2 * bearing)) * cosf(9 * height + 3 * sinf(3 * bearing)) +
           0.7f * sinf(23 * bearing + 4 * sinf(bearing) + 5 * height);
}

static void add_transitions(AnObservation *observation) {
    uint8_t *out = observation->transitions;
    for (int sector = 0; sector < 14; sector++) {
        *out++ = 1;
        *out++ = observation->brightness[5][2 * sector] > 180 ? 0x11 : 0x00;
        *out++ = AN_TRANSITION_BINS - 1;
    }
    observation->transition_size = (uint16_t)(out - observation->transitions);
}

static AnObservation view(AnPose body, float pan) {
    AnObservation observation = {.pan = pan, .first_row = 6, .texture = contrast > 0 ? 40 : 0};
    memset(observation.tint, AN_NEUTRAL, sizeof observation.tint);
    for (int column = 0; column < AN_VIEW_COLUMNS; column++) {
        float yaw = body.heading + pan + ((float)column - 13.5f) * AN_COLUMN_ANGLE;
        float along = body.x * cosf(yaw) + body.y * sinf(yaw);
        float reach =
            an_sqrt(along * along + radius * radius - body.x * body.x - body.y * body.y) - along;
        float bearing = atan2f(body.y + reach * sinf(yaw), body.x + reach * cosf(yaw));
        for (int row = 0; row < AN_VIEW_ROWS; row++) {
            float height = an_row_slope((float)(row + observation.first_row)) * reach / radius;
            observation.brightness[row][column] = an_seen_level(
                180 + contrast * wall(bearing, height) + noise * an_random_normal(&dice));
        }
    }
    add_transitions(&observation);
    if (!one_in(25)) return observation;
    uint8_t *bytes = (uint8_t *)&observation;
    for (uint32_t i = an_random_below(&dice, 600); i > 0; i--)
        bytes[12 + an_random_below(&dice, sizeof observation - 12)] =
            one_in(2) ? 0 : (uint8_t)an_random_bits(&dice);
    observation.first_row %= AN_ROWS - AN_VIEW_ROWS + 1;
    observation.x = one_in(2) ? 2e-12f : between(-AN_LONGEST_NECK, AN_LONGEST_NECK);
    return observation;
}

static AnCompassParameters odd_parameters(void) {
    AnCompassParameters parameters = an_compass_defaults();
    AnParameterTable table = an_compass_parameter_table();
    for (int32_t i = 0; i < table.count; i++) {
        if (!one_in(6)) continue;
        float value = one_in(2) ? table.rows[i].low : table.rows[i].high;
        int32_t whole = (int32_t)value;
        memcpy((int32_t *)&parameters + i, table.rows[i].is_float ? (void *)&value : &whole, 4);
    }
    parameters.frames_per_spot = FRAMES;
    if (one_in(3)) parameters.adaptation_s = 0.05f;
    return parameters;
}

static void learn_spot(AnLearner *learner, AnPose spot, bool steered) {
    AnPose turn = {0.0f, 0.0f, AN_TWO_PI / FRAMES};
    if (steered) an_learner_move(learner, an_pose_between(learner->pose, spot));
    if (!steered) learner->pose = spot;
    if (one_in(20)) learner->pose = odd_pose();
    an_learner_begin_spot(learner);
    for (int i = 0; i < FRAMES; i++, spot = an_pose_compose(spot, turn)) {
        AnObservation observation = view(spot, 0.0f);
        if (!steered) an_learner_add(learner, &observation, one_in(200) ? odd_pose() : spot);
        if (!steered) continue;
        an_learner_see(learner, &observation);
        an_learner_move(learner, one_in(200) ? odd_pose() : turn);
        assert(an_learner_coverage(learner) <= 1.0f);
    }
    (one_in(15) ? an_learner_abandon_spot : an_learner_end_spot)(learner);
}

/* Returns the map, in memory of its exact size, or null. */
static uint8_t *learn(const AnCompassParameters *parameters, uint32_t *size) {
    static const uint8_t CLASSES[1 << 3 * COLOUR_BITS] = {1};
    AnColourTable colours = {COLOUR_BITS, 2, CLASSES, {{0}}};
    AnCamera camera = {.fov = 1.0f};
    int32_t spots = 1 + (int32_t)an_random_below(&dice, MOST_SPOTS);
    AnLearnerMemory memory = {
        0, 0, AN_LEARNER_WORKSPACE_BYTES((size_t)spots, FRAMES),
        AN_MAP_BYTES((size_t)spots, 2, COLOUR_BITS, (size_t)parameters->sectors)};
    memory.workspace = malloc(memory.workspace_size), memory.map = malloc(memory.map_size);
    AnLearner learner;
    assert(an_learner_init(&learner, parameters, &camera, one_in(4) ? 0 : &colours, spots, memory));
    bool steered = one_in(2);
    float apart = one_in(6) ? 0.0f : 0.6f, breadth = one_in(4) ? 0.0f : apart;
    for (int32_t i = 0; i < spots; i++) {
        AnPose spot = {apart * (float)an_zigzag(i % 3), i == 3 || i == 2 ? breadth : 0.0f, 0.0f};
        learn_spot(&learner, spot, steered);
    }
    AnLearning state;
    float progress = 0.0f;
    while ((state = an_learner_finish_step(&learner)) == AN_LEARNING_BUSY) {
        assert(an_learner_finish_progress(&learner) >= progress);
        progress = an_learner_finish_progress(&learner);
    }
    free(memory.workspace);
    if (state != AN_LEARNING_DONE) return free(memory.map), NULL;
    assert(an_map_check(memory.map, learner.map_size) == AN_MAP_OK);
    return realloc(memory.map, *size = learner.map_size);
}

static void check(const AnLocalizer *localizer) {
    const AnEstimate *estimate = &localizer->estimate;
    assert(an_is_within(&estimate->pose.heading, AN_PI) && an_is_usable(&estimate->pose.x));
    assert(estimate->spread > 0.0f && estimate->fit >= 0.0f && estimate->fit <= 1.0f);
    float cells[AN_BELIEF_CELLS], total = 0.0f;
    an_localizer_belief(localizer, cells);
    for (int i = 0; i < AN_BELIEF_CELLS; i++) total += cells[i];
    assert(fabsf(total - 1.0f) < 0.02f);
}

static void locate(uint8_t *bytes, const AnCompassParameters *parameters, int frames) {
    AnMap map;
    AnLocalizer localizer;
    an_map_attach(&map, bytes);
    if (!an_localizer_init(&localizer, &map, parameters)) return;
    AnPose body = {0.0f, 0.0f, 0.0f};
    for (int i = 0; i < frames; i++) {
        AnPose step = {one_in(2) ? 0.0f : 0.01f, 0.0f, one_in(2) ? 0.0f : 0.2f};
        if (one_in(30)) body = (AnPose){between(-0.5f, 0.5f), between(-0.5f, 0.5f), between(-3, 3)};
        if (one_in(60)) an_localizer_start_at(&localizer, one_in(2) ? body : odd_pose());
        if (one_in(40)) an_localizer_wander(&localizer, one_in(2) ? 0.03f : odd_float());
        an_localizer_move(&localizer, one_in(40) ? odd_pose() : step,
                          one_in(40) ? odd_float() : 0.03f);
        body = an_pose_compose(body, step);
        AnObservation observation = view(body, one_in(2) ? 0.0f : between(-1.5f, 1.5f));
        an_localizer_see(&localizer, &observation);
        an_localizer_adapt(&localizer, &observation, bytes);
        check(&localizer);
        confident += localizer.estimate.confident;
        positioned += localizer.estimate.confident && localizer.positioning == AN_POSITION_PARALLAX;
    }
}

/* Most damage goes where the structure is, and is sealed over, so that it gets past the checksum.
 */
static void damage(const uint8_t *bytes, uint32_t size, const AnCompassParameters *parameters) {
    uint32_t kept = one_in(8) ? an_random_below(&dice, size) : size;
    uint8_t *copy = memcpy(malloc(kept + !kept), bytes, kept);
    for (uint32_t i = one_in(4) ? 3000 : 2; kept == size && i > 0; i--) {
        uint32_t at = an_random_below(&dice, i > 2 || one_in(3) ? size : 128) & ~3u;
        AnFloatBits word = {.value = odd_float()};
        if (one_in(2)) word.bits = an_random_below(&dice, 20);
        if (i <= 2 || at > 128) memcpy(copy + at, &word, 4);
    }
    if (kept == size && !memcmp(copy + 8, bytes + 8, 4)) an_map_seal(copy);
    damaged++;
    if (an_map_check(copy, kept) == AN_MAP_OK) accepted++, locate(copy, parameters, 3);
    free(copy);
}

int main(int count, char **arguments) {
    assert(count == 3);
    for (int seed = atoi(arguments[1]), end = seed + atoi(arguments[2]); seed < end; seed++) {
        fprintf(stderr, "seed %d\n", seed);
        an_random_seed(&dice, (uint32_t)seed);
        radius = one_in(5) ? 1000.0f : between(1.5f, 4.0f);
        noise = one_in(2) ? 0.0f : 1.0f;
        contrast = one_in(12) ? 0.0f : one_in(6) ? 200.0f : 25.0f;
        AnCompassParameters parameters = odd_parameters();
        uint32_t size;
        uint8_t *map = learn(&parameters, &size);
        if (!map) continue;
        learned++;
        locate(map, &parameters, 100);
        for (int i = 0; i < 40; i++) damage(map, size, &parameters);
        free(map);
    }
    printf("%d %d %d %d %d\n", learned, confident, positioned, damaged, accepted);
    return 0;
}
