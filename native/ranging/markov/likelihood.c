#include "native/ranging/markov/likelihood.h"

#include "native/base/bytes.h"

#define TILE_CELLS (AN_TILE * AN_TILE)
/* End points on a sonar's arc. On a 15 degree cone they are about two cells apart at 3 m. */
#define ARC_POINTS 5
/* In log likelihood. It keeps a scan of a few readings from counting as much as a full one. */
#define MOST_EVIDENCE_PER_READING 2.0f

static void add_arc(AnPoint *end_points, const AnScanPoints *scan, AnPoint echo, float cell) {
    float dx = echo.x - scan->origin.x, dy = echo.y - scan->origin.y, sine, cosine;
    for (int k = 0; k < ARC_POINTS; k++) {
        an_sincos(scan->cone * ((float)k / (ARC_POINTS - 1) - 0.5f), &sine, &cosine);
        end_points[k].x = an_flush((scan->origin.x + cosine * dx - sine * dy) / cell);
        end_points[k].y = an_flush((scan->origin.y + sine * dx + cosine * dy) / cell);
    }
}

void an_end_points_choose(AnEndPoints *end_points, const AnScanPoints *scan,
                          const AnRangingParameters *parameters) {
    float cell = parameters->cell_m;
    end_points->per_reading = scan->cone > 0.0f ? ARC_POINTS : 1;
    end_points->readings = 0;
    int32_t most = an_min_int(parameters->grid_beams, AN_MAX_END_POINTS / end_points->per_reading);
    float spacing = an_max(scan->total_weight / (float)most, 1.0f), passed = 0.5f * spacing;
    for (int32_t i = 0; i < scan->count && end_points->readings < most; i++) {
        passed += scan->weights[i];
        if (passed < spacing) continue;
        passed -= spacing;
        AnPoint *end_point = &end_points->points[end_points->readings++ * end_points->per_reading];
        if (end_points->per_reading > 1)
            add_arc(end_point, scan, scan->points[i], cell);
        else
            end_point->x = scan->points[i].x / cell, end_point->y = scan->points[i].y / cell;
    }
    end_points->evidence =
        an_min(parameters->grid_evidence, MOST_EVIDENCE_PER_READING * (float)end_points->readings);
}

void an_end_points_rotate(AnEndPoints *end_points, int32_t heading, float turn) {
    float sine, cosine;
    an_sincos((float)heading * turn, &sine, &cosine);
    end_points->heading = heading;
    for (int32_t i = 0; i < end_points->readings * end_points->per_reading; i++) {
        end_points->x[i] =
            an_round(cosine * end_points->points[i].x - sine * end_points->points[i].y);
        end_points->y[i] =
            an_round(sine * end_points->points[i].x + cosine * end_points->points[i].y);
    }
}

/* Returns the field's tile whose corner is (x, y), or null if some of it is off the map. */
static inline const uint8_t *landing(const AnRangeMap *map, int32_t x, int32_t y) {
    bool is_inside = (uint32_t)x <= (uint32_t)(map->width - AN_TILE) &&
                     (uint32_t)y <= (uint32_t)(map->height - AN_TILE);
    return is_inside ? map->likelihood + y * map->width + x : 0;
}

/* Copying the rows side by side lets the compiler add them as vectors. */
static inline void gather(uint8_t *tile, const uint8_t *corner, int32_t width) {
    for (int row = 0; row < AN_TILE; row++)
        an_copy(tile + row * AN_TILE, corner + row * width, AN_TILE);
}

static void sum_points(const AnEndPoints *end_points, const AnRangeMap *map, int32_t x, int32_t y,
                       uint16_t *restrict sums) {
    for (int32_t i = 0; i < end_points->readings; i++) {
        const uint8_t *corner = landing(map, x + end_points->x[i], y + end_points->y[i]);
        uint8_t fit[TILE_CELLS];
        if (!corner) continue;
        gather(fit, corner, map->width);
        for (int k = 0; k < TILE_CELLS; k++) sums[k] = (uint16_t)(sums[k] + fit[k]);
    }
}

static void sum_arcs(const AnEndPoints *end_points, const AnRangeMap *map, int32_t x, int32_t y,
                     uint16_t *restrict sums) {
    for (int32_t first = 0; first < end_points->readings * ARC_POINTS; first += ARC_POINTS) {
        uint8_t best[TILE_CELLS], fit[TILE_CELLS];
        an_clear(best, sizeof best);
        for (int32_t i = first; i < first + ARC_POINTS; i++) {
            const uint8_t *corner = landing(map, x + end_points->x[i], y + end_points->y[i]);
            if (!corner) continue;
            gather(fit, corner, map->width);
            for (int k = 0; k < TILE_CELLS; k++) best[k] = fit[k] > best[k] ? fit[k] : best[k];
        }
        for (int k = 0; k < TILE_CELLS; k++) sums[k] = (uint16_t)(sums[k] + best[k]);
    }
}

/* Returns the natural logarithm to within 0.03, by scaling the float's bits. */
static inline float rough_log(float x) {
    AnFloatBits parts;
    parts.value = x;
    return (float)(int32_t)parts.bits * 8.262958e-8f - 88.0f;
}

void an_end_points_weigh(const AnEndPoints *end_points, const AnRangeMap *map, int32_t x, int32_t y,
                         const float *prior, AnGridBelief *belief) {
    uint16_t sums[TILE_CELLS];
    float weights[TILE_CELLS],
        to_share = 1.0f / (255.0f * (float)an_max_int(end_points->readings, 1));
    float floor = belief->floor, per_sum = end_points->evidence * to_share;
    int32_t likely = 0;
    an_clear(sums, sizeof sums);
    if (end_points->per_reading > 1)
        sum_arcs(end_points, map, x, y, sums);
    else
        sum_points(end_points, map, x, y, sums);
    for (int k = 0; k < TILE_CELLS; k++) {
        weights[k] = rough_log(prior[k]) + per_sum * (float)sums[k];
        likely += weights[k] > floor;
    }
    for (int k = 0; k < TILE_CELLS && likely > 0; k++) {
        if (weights[k] <= belief->floor || prior[k] == 0.0f) continue;
        AnGridCell cell = {(uint16_t)(x + k % AN_TILE), (uint16_t)(y + k / AN_TILE),
                           (uint16_t)end_points->heading, weights[k]};
        an_belief_add(belief, cell, to_share * (float)sums[k]);
    }
}
