#include "native/ranging/model/echoes.h"

#include "native/base/maths.h"

#define SHORTEST_RANGE 0.01f

static float gap(AnPoint a, AnPoint b) {
    return an_hypot(a.x - b.x, a.y - b.y);
}

/* False if more points than fit lie `spacing` apart. */
static bool thin(AnEchoes *echoes, const AnRangeSensor *sensor, const float *ranges, float longest,
                 float spacing) {
    echoes->count = 0;
    for (int32_t beam = 0; beam < sensor->count; beam++) {
        if (!an_is_usable(&ranges[beam])) continue;
        float range = ranges[beam];
        if (range < SHORTEST_RANGE || range >= longest) continue;
        AnPoint point = {an_flush(sensor->origin.x + range * sensor->directions[beam].x),
                         an_flush(sensor->origin.y + range * sensor->directions[beam].y)};
        if (echoes->count > 0 && gap(point, echoes->points[echoes->count - 1]) < spacing) continue;
        if (echoes->count == AN_MAX_ECHOES) return false;
        echoes->points[echoes->count++] = point;
    }
    return true;
}

/* For scans so ragged that no spacing thins them. */
static void sample(AnEchoes *echoes, const AnRangeSensor *sensor, const float *ranges,
                   float longest) {
    AnPoint directions[AN_MAX_ECHOES];
    float picked[AN_MAX_ECHOES];
    int32_t stride = (sensor->count + AN_MAX_ECHOES - 1) / AN_MAX_ECHOES;
    AnRangeSensor sparse = *sensor;
    sparse.directions = directions;
    sparse.count = 0;
    for (int32_t beam = 0; beam < sensor->count; beam += stride) {
        directions[sparse.count] = sensor->directions[beam];
        picked[sparse.count++] = an_sanitize(&ranges[beam], longest);
    }
    thin(echoes, &sparse, picked, longest, 0.0f);
}

void an_echoes_collect(AnEchoes *echoes, const AnRangeSensor *sensor, const float *ranges,
                       const AnRangingParameters *parameters) {
    bool is_sonar = sensor->cone > 0.0f;
    float cell = parameters->cell_m, longest = parameters->max_range_m;
    if (!thin(echoes, sensor, ranges, longest, is_sonar ? 0.0f : 0.35f * cell))
        sample(echoes, sensor, ranges, longest);
    echoes->origin = sensor->origin;
    echoes->cone = sensor->cone;
    echoes->total_weight = 0.0f;
    for (int32_t i = 0; i < echoes->count; i++) {
        AnPoint before = echoes->points[an_max_int(i - 1, 0)];
        AnPoint after = echoes->points[an_min_int(i + 1, echoes->count - 1)];
        float share = an_clamp(0.5f * gap(before, after) / cell, 0.1f, 1.0f);
        echoes->total_weight += echoes->weights[i] = is_sonar ? 1.0f : share;
    }
}
