#include "native/landmarks/markov_kalman.h"

#include "native/landmarks/relocalizer.h"

/* Probabilities, against the likeliest cell's. */
#define KIDNAP_FLOOR 1e-6f   /* no cell falls lower, so five sightings can revive it */
#define FALSE_SIGHTING 0.05f /* the likelihood of a range that is far off */
#define ASTRAY 1e-3f         /* an EKF in a cell as unlikely as this is started again */
#define SPREAD 0.7f /* what a cell passes to its neighbours, once for each 0.7 cells walked */
#define PATIENCE 6  /* refusals, after which the EKF's heading is taken to be wrong */

static AnPlace middle_of(const AnMarkovKalman *filter, int32_t cell) {
    AnPlace middle = {filter->corner.x + filter->cell_size * (float)(cell % AN_GRID_SIDE),
                      filter->corner.y + filter->cell_size * (float)(cell / AN_GRID_SIDE)};
    return middle;
}

/* -1 outside the grid. */
static int32_t cell_at(const AnMarkovKalman *filter, AnPose pose) {
    int32_t column = an_round((pose.x - filter->corner.x) / filter->cell_size);
    int32_t row = an_round((pose.y - filter->corner.y) / filter->cell_size);
    bool is_inside = (uint32_t)column < AN_GRID_SIDE && (uint32_t)row < AN_GRID_SIDE;
    return is_inside ? row * AN_GRID_SIDE + column : -1;
}

void an_markov_kalman_init(AnMarkovKalman *filter, const AnPlace *map, int32_t landmarks,
                           float gate, const AnGaussianPose *start) {
    AnGaussianPose prior = an_whole_map_prior(map, landmarks);
    float reach = 1.0f;
    for (int32_t i = 0; i < landmarks; i++)
        reach = an_max(reach, an_hypot(map[i].x - prior.pose.x, map[i].y - prior.pose.y));
    filter->belief = start ? *start : prior;
    filter->cell_size = 2.4f * reach / (AN_GRID_SIDE - 1);
    filter->corner.x = prior.pose.x - 1.2f * reach;
    filter->corner.y = prior.pose.y - 1.2f * reach;
    filter->gate = gate;
    filter->walked = filter->cell_size;
    filter->refusals = 0;
    int32_t own = start ? cell_at(filter, start->pose) : -1;
    for (int32_t cell = 0; cell < AN_GRID_CELLS; cell++)
        filter->cells[cell] = own < 0 || cell == own ? 1.0f : KIDNAP_FLOOR;
}

void an_markov_kalman_move(AnMarkovKalman *filter, const AnChord *motion) {
    an_kalman_move(an_kalman_of(&filter->belief), motion);
    filter->walked = an_min(filter->walked + an_hypot(motion->mean[0], motion->mean[1]),
                            AN_GRID_SIDE * filter->cell_size);
}

/* Without a heading, the robot may have gone to any neighbouring cell. */
static void spread(float *cells, int32_t along, int32_t across) {
    for (int32_t line = 0; line < AN_GRID_SIDE; line++) {
        float *cell = cells + line * across, before = 0.0f;
        for (int32_t i = 0; i < AN_GRID_SIDE; i++, cell += along) {
            float own = *cell, after = i + 1 < AN_GRID_SIDE ? cell[along] : 0.0f;
            *cell = an_max(own, SPREAD * an_max(before, after));
            before = own;
        }
    }
}

/* Multiplies the cells by the likelihood of the range. Returns the largest product, which is small
   if the range fits no cell that was likely. */
static float weigh(AnMarkovKalman *filter, const AnPolar *reading, AnPlace place,
                   int32_t *likeliest) {
    float sharpness = -0.5f / (reading->variance[0] + an_square(filter->cell_size)), best = 0.0f;
    for (int32_t cell = 0; cell < AN_GRID_CELLS; cell++) {
        AnPlace middle = middle_of(filter, cell);
        float error =
            an_flush(an_hypot(place.x - middle.x, place.y - middle.y) - reading->value[0]);
        float exponent = sharpness * error * error;
        filter->cells[cell] *= exponent < -3.0f ? FALSE_SIGHTING : an_exp(exponent);
        if (filter->cells[cell] > best) best = filter->cells[cell], *likeliest = cell;
    }
    for (int32_t cell = 0; cell < AN_GRID_CELLS; cell++)
        filter->cells[cell] = an_max(filter->cells[cell] / best, KIDNAP_FLOOR);
    return best;
}

static void restart(AnMarkovKalman *filter, AnPlace at, const AnPolar *reading, AnPlace place) {
    AnPose pose = {at.x, at.y, an_atan2(place.y - at.y, place.x - at.x) - reading->value[1]};
    filter->belief = an_gaussian_diagonal(an_pose_sanitize(&pose), 3.0f * filter->cell_size, 0.5f);
    filter->refusals = 0;
}

/* The grid knows no heading, so it needs ranges from the robot's centre instead of the sensor. */
static AnPolar from_centre(const AnPolar *reading) {
    AnPolar centred = *reading;
    if (reading->mount.x == 0.0f && reading->mount.y == 0.0f) return centred;
    AnPose origin = {0.0f, 0.0f, 0.0f};
    AnPlace seen = an_sensor_place(reading, origin);
    centred.value[0] = an_hypot(seen.x, seen.y);
    centred.value[1] = an_atan2(seen.y, seen.x);
    return centred;
}

bool an_markov_kalman_see(AnMarkovKalman *filter, const AnPolar *reading, AnPlace place) {
    for (; filter->walked >= SPREAD * filter->cell_size;
         filter->walked -= SPREAD * filter->cell_size) {
        spread(filter->cells, 1, AN_GRID_SIDE);
        spread(filter->cells, AN_GRID_SIDE, 1);
    }
    AnPolar centred = from_centre(reading);
    int32_t likeliest = 0, own = cell_at(filter, filter->belief.pose);
    bool is_plausible = weigh(filter, &centred, place, &likeliest) > 1.5f * FALSE_SIGHTING;
    if (!is_plausible && own >= 0) return false;

    AnKalman kalman = an_kalman_of(&filter->belief);
    AnMeasurement measurement;
    AnInnovation innovation;
    AnPlace believed = {filter->belief.pose.x, filter->belief.pose.y};
    if (filter->refusals && (own < 0 || filter->cells[own] < ASTRAY) && is_plausible)
        restart(filter, middle_of(filter, likeliest), &centred, place);
    else if (filter->refusals >= PATIENCE) /* only the heading can be wrong */
        restart(filter, believed, &centred, place);
    an_kalman_measure(kalman, reading, place, 0, &measurement);
    an_kalman_innovate(kalman, &measurement, &innovation);
    bool passes = innovation.chi_square <= filter->gate;
    if (passes) an_kalman_update(kalman, &measurement, &innovation);
    filter->refusals = passes ? an_max_int(filter->refusals - 1, 0) : filter->refusals + 1;
    return passes;
}
