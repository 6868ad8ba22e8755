#include "native/ranging/markov/grid.h"

#include "native/base/bytes.h"

#define TILE_CELLS (AN_TILE * AN_TILE)
/* Limits of the motion blur's deviation, in cells. A narrower blur would round small steps away,
   and a wider one costs as much as a global search. */
#define LEAST_BLUR 0.6f
#define MOST_BLUR 40.0f
/* How many deviations far the likeliest source is spread, and the least likely. The tails of an
   unlikely source would be dropped anyway. */
#define LONGEST_REACH 4.0f
#define SHORTEST_REACH 2.5f
/* The cells that the widest blur covers: twice LONGEST_REACH times MOST_BLUR, and part tiles. */
#define MOST_SPAN (2 * 4 * 40 + 4 * AN_TILE)

static size_t tile_count(const AnRangeMap *map) {
    return (size_t)(map->width / AN_TILE) * (size_t)(map->height / AN_TILE);
}

size_t an_grid_size(const AnRangeMap *map, int32_t capacity, int32_t beliefs) {
    size_t per_cell =
        (size_t)beliefs * sizeof(AnGridCell) + sizeof(AnGridSource) + 2 * sizeof(int32_t);
    return (size_t)capacity * per_cell +
           tile_count(map) * (TILE_CELLS * sizeof(float) + sizeof(int32_t) + 1);
}

void an_grid_start(AnGrid *grid, const AnRangeMap *map, int32_t headings, int32_t capacity,
                   AnGridBelief *beliefs, int32_t count, void *memory) {
    AnGridCell *cells = memory;
    for (int32_t i = 0; i < count; i++, cells += capacity) {
        an_belief_begin(&beliefs[i]);
        beliefs[i].cells = cells;
        beliefs[i].capacity = capacity;
        beliefs[i].cell = map->cell;
        beliefs[i].heading_step = AN_TWO_PI / (float)headings;
    }
    grid->map = map;
    grid->headings = headings;
    grid->capacity = capacity;
    grid->sources = (AnGridSource *)cells;
    grid->slots = (int32_t *)(grid->sources + capacity);
    grid->reached = grid->slots + 2 * capacity;
    grid->layer = (float *)(grid->reached + tile_count(map));
    grid->is_reached = (uint8_t *)(grid->layer + TILE_CELLS * tile_count(map));
    grid->reached_count = 0;
    an_clear(grid->layer, tile_count(map) * (TILE_CELLS * sizeof(float) + 1));
}

/* Marks a tile of the layer as in use, and returns its cells. */
static float *reach_tile(AnGrid *grid, int32_t column, int32_t row) {
    int32_t tile = row * (grid->map->width / AN_TILE) + column;
    if (!grid->is_reached[tile]) grid->reached[grid->reached_count++] = tile;
    grid->is_reached[tile] = 1;
    return grid->layer + TILE_CELLS * tile;
}

static void weigh_layer(AnGrid *grid, int32_t heading, AnGridBelief *result) {
    int32_t across = grid->map->width / AN_TILE;
    if (grid->reached_count > 0)
        an_end_points_rotate(&grid->end_points, heading, result->heading_step);
    for (int32_t i = 0; i < grid->reached_count; i++) {
        int32_t tile = grid->reached[i];
        an_end_points_weigh(&grid->end_points, grid->map, tile % across * AN_TILE,
                            tile / across * AN_TILE, grid->layer + TILE_CELLS * tile, result);
    }
}

static void clear_layer(AnGrid *grid) {
    while (grid->reached_count > 0) {
        int32_t tile = grid->reached[--grid->reached_count];
        grid->is_reached[tile] = 0;
        an_clear(grid->layer + TILE_CELLS * tile, TILE_CELLS * sizeof(float));
    }
}

void an_grid_search_all(AnGrid *grid, AnGridBelief *result) {
    const AnRangeMap *map = grid->map;
    int32_t places = 0;
    for (int32_t y = 0; y < map->height; y++)
        for (int32_t x = 0; x < map->width; x++) {
            if (!map->is_free[y * map->width + x]) continue;
            reach_tile(grid, x / AN_TILE, y / AN_TILE)[y % AN_TILE * AN_TILE + x % AN_TILE] = 1.0f;
            places++;
        }
    an_belief_begin(result);
    for (int32_t heading = 0; heading < grid->headings; heading++)
        weigh_layer(grid, heading, result);
    clear_layer(grid);
    an_belief_normalize(result);
    result->evidence -= an_log((float)places * (float)grid->headings);
}

/* A Gaussian along one axis, over whole tiles. */
typedef struct {
    int32_t first, last; /* tiles */
    float values[MOST_SPAN];
} Profile;

static void draw_profile(Profile *profile, float centre, float blur, float reach, int32_t size) {
    int32_t low = an_max_int(an_round(centre - reach * blur), 0);
    int32_t high = an_min_int(an_round(centre + reach * blur), size - 1);
    profile->first = low / AN_TILE;
    profile->last = low <= high ? high / AN_TILE : -1;
    if (low > high) return;
    an_clear(profile->values,
             sizeof(float) * AN_TILE * (size_t)(profile->last - profile->first + 1));
    /* The ratio of neighbours on a Gaussian falls by a constant factor. */
    float falloff = -0.5f / (blur * blur), offset = an_flush((float)low - centre);
    float value = an_exp(falloff * offset * offset), ratio = an_exp(falloff * (2 * offset + 1));
    float factor = an_exp(2 * falloff);
    for (int32_t i = low; i <= high; i++, value *= ratio, ratio *= factor)
        profile->values[i - profile->first * AN_TILE] = value;
}

static void spread_source(AnGrid *grid, const AnGridSource *source, float blur, float reach,
                          float weight) {
    Profile across, up;
    draw_profile(&across, source->x, blur, reach, grid->map->width);
    draw_profile(&up, source->y, blur, reach, grid->map->height);
    for (int32_t row = up.first; row <= up.last; row++)
        for (int32_t column = across.first; column <= across.last; column++) {
            float *restrict tile = reach_tile(grid, column, row);
            const float *xs = across.values + (column - across.first) * AN_TILE;
            const float *ys = up.values + (row - up.first) * AN_TILE;
            for (int y = 0; y < AN_TILE; y++)
                for (int x = 0; x < AN_TILE; x++) tile[y * AN_TILE + x] += weight * ys[y] * xs[x];
        }
}

typedef struct {
    float position, heading;
} Blur;

static Blur blur_of(const AnGridBelief *belief, AnPoseVariance variance) {
    Blur blur = {
        an_clamp(an_sqrt(variance.position) / belief->cell, LEAST_BLUR, MOST_BLUR),
        an_max(an_min(an_sqrt(variance.heading), AN_PI) / belief->heading_step, LEAST_BLUR)};
    return blur;
}

static void spread_and_weigh(AnGrid *grid, Blur blur, AnGridBelief *result) {
    float circle = (float)grid->headings, per_turn = 1.0f / blur.heading;
    /* From the first source's heading on, since an early good cell spares the rest much work. */
    int32_t first = an_round(grid->sources[0].heading);
    an_belief_begin(result);
    for (int32_t n = 0; n < grid->headings; n++) {
        int32_t heading = an_modulo(first + (n & 1 ? -(n + 1) / 2 : n / 2), grid->headings);
        for (int32_t i = 0; i < grid->source_count; i++) {
            const AnGridSource *source = &grid->sources[i];
            float away = an_abs((float)heading - source->heading);
            float turned = an_flush(an_min(away, circle - away) * per_turn);
            if (turned >= source->reach) continue;
            float reach = an_sqrt(an_square(source->reach) - turned * turned);
            spread_source(grid, source, blur.position, reach,
                          source->weight * an_exp(-0.5f * turned * turned));
        }
        weigh_layer(grid, heading, result);
        clear_layer(grid);
    }
    an_belief_normalize(result);
    result->evidence -= an_log(15.75f * an_square(blur.position) * blur.heading); /* (2 pi)^1.5 */
}

static void place_source(AnGridSource *source, const AnGridBelief *belief, AnPose pose) {
    source->x = pose.x / belief->cell - 0.5f;
    source->y = pose.y / belief->cell - 0.5f;
    source->heading =
        (pose.heading < 0.0f ? pose.heading + AN_TWO_PI : pose.heading) / belief->heading_step;
}

void an_grid_search_near(AnGrid *grid, AnPose pose, AnPoseVariance variance, AnGridBelief *result) {
    place_source(grid->sources, result, pose);
    grid->sources->weight = 1.0f;
    grid->sources->reach = LONGEST_REACH;
    grid->source_count = 1;
    spread_and_weigh(grid, blur_of(result, variance), result);
}

/* Makes one source of the cells of each block, at their mean. The best cell's comes first. */
static void merge_cells(AnGrid *grid, const AnGridBelief *belief, int32_t side, int32_t turns) {
    uint32_t size = 2;
    while (size < 2 * (uint32_t)belief->count) size *= 2;
    an_fill(grid->slots, 0xff, size * sizeof *grid->slots);
    grid->source_count = 0;
    for (int32_t n = 0; n < belief->count; n++) {
        const AnGridCell *cell = &belief->cells[(belief->best + n) % belief->count];
        int32_t x = cell->x / side, y = cell->y / side, heading = cell->heading / turns;
        uint32_t slot = ((uint32_t)x * 73856093u ^ (uint32_t)y * 19349663u) + (uint32_t)heading;
        for (slot = slot * 2654435761u >> 8 & (size - 1);; slot = (slot + 1) & (size - 1)) {
            if (grid->slots[slot] < 0) {
                AnGridSource fresh = {cell->x, cell->y, cell->heading, cell->weight, 0.0f};
                grid->sources[grid->slots[slot] = grid->source_count++] = fresh;
                break;
            }
            AnGridSource *mean = &grid->sources[grid->slots[slot]];
            if (an_round(mean->x) / side != x || an_round(mean->y) / side != y ||
                an_round(mean->heading) / turns != heading)
                continue;
            float share = cell->weight / (mean->weight += cell->weight);
            mean->x = an_flush(mean->x + share * ((float)cell->x - mean->x));
            mean->y = an_flush(mean->y + share * ((float)cell->y - mean->y));
            mean->heading =
                an_flush(mean->heading + share * ((float)cell->heading - mean->heading));
            break;
        }
    }
}

void an_grid_predict_and_weigh(AnGrid *grid, const AnGridBelief *belief, AnPose step,
                               AnPoseVariance noise, AnGridBelief *result) {
    Blur blur = blur_of(belief, noise);
    /* Cells that end within a blur of each other move as one. */
    float swing = an_max(an_hypot(step.x, step.y) * belief->heading_step / belief->cell, 1e-3f);
    merge_cells(grid, belief, an_round(2.0f * blur.position),
                an_max_int(an_round(2.0f * an_min(blur.heading, blur.position / swing)), 1));
    for (int32_t i = 0; i < grid->source_count; i++) {
        AnGridSource *source = &grid->sources[i];
        AnPose from = {(source->x + 0.5f) * belief->cell, (source->y + 0.5f) * belief->cell,
                       source->heading * belief->heading_step};
        place_source(source, belief, an_pose_compose(from, step));
        float deficit = an_log(source->weight / grid->sources[0].weight);
        source->reach = an_clamp(an_sqrt(an_square(LONGEST_REACH) + 2.0f * deficit), SHORTEST_REACH,
                                 LONGEST_REACH);
    }
    spread_and_weigh(grid, blur, result);
}
