#include "native/landmarks/markov_kalman.h"

#include "native/landmarks/finder.h"

#define KIDNAP_FLOOR 1e-6f
#define FALSE_SIGHTING 0.05f
#define ASTRAY 1e-3f /* the grid's belief where the EKF is, against the likeliest cell's */
#define PATIENCE 6

static AnPlace middle_of(const AnMarkovKalman *filter, int32_t cell) {
    AnPlace middle = {filter->corner.x + filter->cell_size * (float)(cell % AN_GRID_SIDE),
                      filter->corner.y + filter->cell_size * (float)(cell / AN_GRID_SIDE)};
    return middle;
}

/* -1 outside the grid. */
static int32_t cell_at(const AnMarkovKalman *filter, const float *mean) {
    int32_t column = an_round((mean[0] - filter->corner.x) / filter->cell_size);
    int32_t row = an_round((mean[1] - filter->corner.y) / filter->cell_size);
    bool is_inside = (uint32_t)column < AN_GRID_SIDE && (uint32_t)row < AN_GRID_SIDE;
    return is_inside ? row * AN_GRID_SIDE + column : -1;
}

void an_markov_kalman_init(AnMarkovKalman *filter, const AnPlace *map, int32_t landmarks,
                           float gate, const AnGaussian *start) {
    AnGaussian anywhere = an_anywhere(map, landmarks);
    float reach = 1.0f;
    for (int32_t i = 0; i < landmarks; i++)
        reach = an_max(reach, an_hypot(map[i].x - anywhere.mean[0], map[i].y - anywhere.mean[1]));
    filter->pose = start ? *start : anywhere;
    filter->cell_size = 2.4f * reach / (AN_GRID_SIDE - 1);
    filter->corner.x = anywhere.mean[0] - 1.2f * reach;
    filter->corner.y = anywhere.mean[1] - 1.2f * reach;
    filter->gate = gate;
    filter->walked = filter->cell_size;
    filter->refusals = 0;
    int32_t own = start ? cell_at(filter, start->mean) : -1;
    for (int32_t cell = 0; cell < AN_GRID_CELLS; cell++)
        filter->cells[cell] = own < 0 || cell == own ? 1.0f : KIDNAP_FLOOR;
}

void an_markov_kalman_move(AnMarkovKalman *filter, const AnChord *motion) {
    an_kalman_move(an_kalman_of(&filter->pose), motion);
    filter->walked = an_min(filter->walked + an_hypot(motion->mean[0], motion->mean[1]),
                            AN_GRID_SIDE * filter->cell_size);
}

/* Without a heading, the robot may have gone to any neighbouring cell. */
static void spread(float *cells, int32_t along, int32_t across) {
    for (int32_t line = 0; line < AN_GRID_SIDE; line++) {
        float *cell = cells + line * across, before = 0.0f;
        for (int32_t i = 0; i < AN_GRID_SIDE; i++, cell += along) {
            float own = *cell, after = i + 1 < AN_GRID_SIDE ? cell[along] : 0.0f;
            *cell = an_max(own, 0.7f * an_max(before, after));
            before = own;
        }
    }
}

/* Returns how well the likeliest cell now does, against the likeliest before. */
static float weigh(AnMarkovKalman *filter, const AnPolar *reading, AnPlace place,
                   int32_t *likeliest) {
    float sharpness = -0.5f / (reading->variance[0] + an_square(filter->cell_size)), best = 0.0f;
    for (int32_t cell = 0; cell < AN_GRID_CELLS; cell++) {
        AnPlace middle = middle_of(filter, cell);
        float miss = an_flush(an_hypot(place.x - middle.x, place.y - middle.y) - reading->value[0]);
        float exponent = sharpness * miss * miss;
        filter->cells[cell] *= exponent < -3.0f ? FALSE_SIGHTING : an_exp(exponent);
        if (filter->cells[cell] > best) best = filter->cells[cell], *likeliest = cell;
    }
    for (int32_t cell = 0; cell < AN_GRID_CELLS; cell++)
        filter->cells[cell] = an_max(filter->cells[cell] / best, KIDNAP_FLOOR);
    return best;
}

static void restart(AnMarkovKalman *filter, AnPlace at, const AnPolar *reading, AnPlace place) {
    AnPose pose = {at.x, at.y, an_atan2(place.y - at.y, place.x - at.x) - reading->value[1]};
    filter->pose = an_gaussian_round(an_pose_sanitize(&pose), 3.0f * filter->cell_size, 0.5f);
    filter->refusals = 0;
}

bool an_markov_kalman_see(AnMarkovKalman *filter, const AnPolar *reading, AnPlace place) {
    for (; filter->walked >= 0.7f * filter->cell_size; filter->walked -= 0.7f * filter->cell_size) {
        spread(filter->cells, 1, AN_GRID_SIDE);
        spread(filter->cells, AN_GRID_SIDE, 1);
    }
    int32_t likeliest = 0, own = cell_at(filter, filter->pose.mean);
    bool is_plausible = weigh(filter, reading, place, &likeliest) > 1.5f * FALSE_SIGHTING;
    if (!is_plausible && own >= 0) return false;

    AnKalman kalman = an_kalman_of(&filter->pose);
    AnMeasurement measurement;
    AnInnovation innovation;
    AnPlace believed = {filter->pose.mean[0], filter->pose.mean[1]};
    if (filter->refusals && (own < 0 || filter->cells[own] < ASTRAY) && is_plausible)
        restart(filter, middle_of(filter, likeliest), reading, place);
    else if (filter->refusals >= PATIENCE) /* only the heading can be wrong */
        restart(filter, believed, reading, place);
    an_kalman_measure(kalman, reading, place, 0, &measurement);
    an_kalman_innovate(kalman, &measurement, &innovation);
    bool passes = innovation.misfit <= filter->gate;
    if (passes) an_kalman_update(kalman, &measurement, &innovation);
    filter->refusals = passes ? an_max_int(filter->refusals - 1, 0) : filter->refusals + 1;
    return passes;
}
