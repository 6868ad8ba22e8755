#include "native/ranging/model/scan_points.h"

#include "native/base/maths.h"

/* In metres. Drivers write shorter readings as error codes. */
#define SHORTEST_RANGE 0.01f
/* A laser's points are kept this many cells apart, since the map shows no finer detail. */
#define SPACING_CELLS 0.35f
/* The weight of the most crowded points, such as those on a table leg. */
#define LEAST_WEIGHT 0.1f

static float gap(AnPoint a, AnPoint b) {
    return an_hypot(a.x - b.x, a.y - b.y);
}

/* Keeps the points that lie `spacing` metres apart. Returns false if there are too many. */
static bool thin(AnScanPoints *scan, const AnRangeSensor *sensor, const float *ranges,
                 float longest, float spacing) {
    scan->count = 0;
    for (int32_t beam = 0; beam < sensor->count; beam++) {
        if (!an_is_usable(&ranges[beam])) continue;
        float range = ranges[beam];
        if (range < SHORTEST_RANGE || range >= longest) continue;
        AnPoint point = {an_flush(sensor->origin.x + range * sensor->directions[beam].x),
                         an_flush(sensor->origin.y + range * sensor->directions[beam].y)};
        if (scan->count > 0 && gap(point, scan->points[scan->count - 1]) < spacing) continue;
        if (scan->count == AN_MAX_SCAN_POINTS) return false;
        scan->points[scan->count++] = point;
    }
    return true;
}

/* Keeps every nth beam. This is for scans so ragged that spacing does not thin them. */
static void sample(AnScanPoints *scan, const AnRangeSensor *sensor, const float *ranges,
                   float longest) {
    AnPoint directions[AN_MAX_SCAN_POINTS];
    float picked[AN_MAX_SCAN_POINTS];
    int32_t stride = (sensor->count + AN_MAX_SCAN_POINTS - 1) / AN_MAX_SCAN_POINTS;
    AnRangeSensor sparse = *sensor;
    sparse.directions = directions;
    sparse.count = 0;
    for (int32_t beam = 0; beam < sensor->count; beam += stride) {
        directions[sparse.count] = sensor->directions[beam];
        picked[sparse.count++] = an_sanitize(&ranges[beam], longest);
    }
    thin(scan, &sparse, picked, longest, 0.0f);
}

void an_scan_points_collect(AnScanPoints *scan, const AnRangeSensor *sensor, const float *ranges,
                            const AnRangingParameters *parameters) {
    bool is_sonar = sensor->cone > 0.0f;
    float cell = parameters->cell_m, longest = parameters->max_range_m;
    if (!thin(scan, sensor, ranges, longest, is_sonar ? 0.0f : SPACING_CELLS * cell))
        sample(scan, sensor, ranges, longest);
    scan->origin = sensor->origin;
    scan->cone = sensor->cone;
    scan->total_weight = 0.0f;
    for (int32_t i = 0; i < scan->count; i++) {
        AnPoint before = scan->points[an_max_int(i - 1, 0)];
        AnPoint after = scan->points[an_min_int(i + 1, scan->count - 1)];
        float share = an_clamp(0.5f * gap(before, after) / cell, LEAST_WEIGHT, 1.0f);
        scan->total_weight += scan->weights[i] = is_sonar ? 1.0f : share;
    }
}
