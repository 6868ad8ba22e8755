#include "native/ranging/markov/weigh.h"

#include "native/base/bytes.h"

#define CELLS (AN_TILE * AN_TILE)
#define ARC_PROBES 5
#define MOST_EVIDENCE_PER_READING 2.0f

static void add_arc(AnPoint *probes, const AnEchoes *echoes, AnPoint echo, float cell) {
    float dx = echo.x - echoes->origin.x, dy = echo.y - echoes->origin.y, sine, cosine;
    for (int k = 0; k < ARC_PROBES; k++) {
        an_sincos(echoes->cone * ((float)k / (ARC_PROBES - 1) - 0.5f), &sine, &cosine);
        probes[k].x = an_flush((echoes->origin.x + cosine * dx - sine * dy) / cell);
        probes[k].y = an_flush((echoes->origin.y + sine * dx + cosine * dy) / cell);
    }
}

void an_probes_choose(AnProbes *probes, const AnEchoes *echoes,
                      const AnRangingParameters *parameters) {
    float cell = parameters->cell_m;
    probes->per_reading = echoes->cone > 0.0f ? ARC_PROBES : 1;
    probes->readings = 0;
    int32_t most = an_min_int(parameters->grid_beams, AN_MAX_PROBES / probes->per_reading);
    float spacing = an_max(echoes->total_weight / (float)most, 1.0f), passed = 0.5f * spacing;
    for (int32_t i = 0; i < echoes->count && probes->readings < most; i++) {
        passed += echoes->weights[i];
        if (passed < spacing) continue;
        passed -= spacing;
        AnPoint *probe = &probes->points[probes->readings++ * probes->per_reading];
        if (probes->per_reading > 1)
            add_arc(probe, echoes, echoes->points[i], cell);
        else
            probe->x = echoes->points[i].x / cell, probe->y = echoes->points[i].y / cell;
    }
    probes->evidence =
        an_min(parameters->grid_evidence, MOST_EVIDENCE_PER_READING * (float)probes->readings);
}

void an_probes_turn(AnProbes *probes, int32_t heading, float turn) {
    float sine, cosine;
    an_sincos((float)heading * turn, &sine, &cosine);
    probes->heading = heading;
    for (int32_t i = 0; i < probes->readings * probes->per_reading; i++) {
        probes->x[i] = an_round(cosine * probes->points[i].x - sine * probes->points[i].y);
        probes->y[i] = an_round(sine * probes->points[i].x + cosine * probes->points[i].y);
    }
}

/* Where a probe of the tile's corner lands, or null if some of the tile's are off the map. */
static inline const uint8_t *landing(const AnRangeMap *map, int32_t x, int32_t y) {
    bool is_inside = (uint32_t)x <= (uint32_t)(map->width - AN_TILE) &&
                     (uint32_t)y <= (uint32_t)(map->height - AN_TILE);
    return is_inside ? map->fit + y * map->width + x : 0;
}

/* Copying the rows side by side lets the compiler add them as vectors. */
static inline void gather(uint8_t *tile, const uint8_t *corner, int32_t width) {
    for (int row = 0; row < AN_TILE; row++)
        an_copy(tile + row * AN_TILE, corner + row * width, AN_TILE);
}

static void sum_points(const AnProbes *probes, const AnRangeMap *map, int32_t x, int32_t y,
                       uint16_t *__restrict__ sums) {
    for (int32_t i = 0; i < probes->readings; i++) {
        const uint8_t *corner = landing(map, x + probes->x[i], y + probes->y[i]);
        uint8_t fit[CELLS];
        if (!corner) continue;
        gather(fit, corner, map->width);
        for (int k = 0; k < CELLS; k++) sums[k] = (uint16_t)(sums[k] + fit[k]);
    }
}

static void sum_arcs(const AnProbes *probes, const AnRangeMap *map, int32_t x, int32_t y,
                     uint16_t *__restrict__ sums) {
    for (int32_t first = 0; first < probes->readings * ARC_PROBES; first += ARC_PROBES) {
        uint8_t best[CELLS], fit[CELLS];
        an_clear(best, sizeof best);
        for (int32_t i = first; i < first + ARC_PROBES; i++) {
            const uint8_t *corner = landing(map, x + probes->x[i], y + probes->y[i]);
            if (!corner) continue;
            gather(fit, corner, map->width);
            for (int k = 0; k < CELLS; k++) best[k] = fit[k] > best[k] ? fit[k] : best[k];
        }
        for (int k = 0; k < CELLS; k++) sums[k] = (uint16_t)(sums[k] + best[k]);
    }
}

/* A float's bits are its logarithm to within 0.03. */
static inline float rough_log(float x) {
    AnFloatBits parts;
    parts.value = x;
    return (float)(int32_t)parts.bits * 8.262958e-8f - 88.0f;
}

void an_probes_weigh(const AnProbes *probes, const AnRangeMap *map, int32_t x, int32_t y,
                     const float *prior, AnGridBelief *belief) {
    uint16_t sums[CELLS];
    float weights[CELLS], to_share = 1.0f / (255.0f * (float)an_max_int(probes->readings, 1));
    float floor = belief->floor, per_sum = probes->evidence * to_share;
    int32_t likely = 0;
    an_clear(sums, sizeof sums);
    if (probes->per_reading > 1)
        sum_arcs(probes, map, x, y, sums);
    else
        sum_points(probes, map, x, y, sums);
    for (int k = 0; k < CELLS; k++) {
        weights[k] = rough_log(prior[k]) + per_sum * (float)sums[k];
        likely += weights[k] > floor;
    }
    for (int k = 0; k < CELLS && likely > 0; k++) {
        if (weights[k] <= belief->floor || prior[k] == 0.0f) continue;
        AnGridCell cell = {(uint16_t)(x + k % AN_TILE), (uint16_t)(y + k / AN_TILE),
                           (uint16_t)probes->heading, weights[k]};
        an_belief_add(belief, cell, to_share * (float)sums[k]);
    }
}
