#include "native/ranging/markov/belief.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"

/* Bins of the histogram of log weights from which a full grid picks its new floor. */
#define LEVELS 128
/* In cells: those within MODE_RADIUS form one mode, and peaks lie at least PEAK_RADIUS apart, since
   matches from nearer ones would end at the same pose. */
#define MODE_RADIUS 8.0f
#define PEAK_RADIUS 2.5f
/* In those radii a radian of heading counts as this many cells, the range of a near wall. */
#define LEVER 25.0f
/* The squared Mahalanobis distance that holds 99.7 % in three degrees of freedom. */
#define THREE_SIGMA 14.0f

void an_belief_begin(AnGridBelief *belief) {
    belief->count = belief->best = 0;
    belief->fit = 0.0f;
    belief->top = belief->floor = -1e6f;
}

/* Keeps every `stride`th of the cells above the floor, and the best. */
static void compact(AnGridBelief *belief, int32_t stride) {
    int32_t kept = 0, best = belief->best;
    for (int32_t i = 0; i < belief->count; i++) {
        if (i == best)
            belief->best = kept;
        else if (belief->cells[i].weight <= belief->floor || i % stride != 0)
            continue;
        belief->cells[kept++] = belief->cells[i];
    }
    belief->count = kept;
}

/* Raises the floor until a quarter of the capacity is free. */
static void make_room(AnGridBelief *belief) {
    int32_t counts[LEVELS + 1], level = 1;
    float step = AN_GRID_DEPTH / LEVELS;
    an_clear(counts, sizeof counts);
    for (int32_t i = 0; i < belief->count; i++)
        counts[an_min_int(an_floor((belief->top - belief->cells[i].weight) / step), LEVELS)]++;
    for (int32_t kept = counts[0]; level < LEVELS; kept += counts[level++])
        if (kept + counts[level] > belief->capacity * 3 / 4) break;
    belief->floor = an_max(belief->floor, belief->top - (float)level * step);
    compact(belief, counts[0] > belief->capacity * 3 / 4 ? 2 : 1);
}

void an_belief_add(AnGridBelief *belief, AnGridCell cell, float fit) {
    if (belief->count == belief->capacity) make_room(belief);
    if (cell.weight > belief->top) {
        belief->top = cell.weight;
        belief->floor = an_max(belief->floor, cell.weight - AN_GRID_DEPTH);
        belief->best = belief->count;
        belief->fit = fit;
    }
    belief->cells[belief->count++] = cell;
}

void an_belief_normalize(AnGridBelief *belief) {
    float total = 0.0f;
    compact(belief, 1);
    for (int32_t i = 0; i < belief->count; i++)
        total += belief->cells[i].weight = an_exp(belief->cells[i].weight - belief->top);
    for (int32_t i = 0; i < belief->count; i++) belief->cells[i].weight /= total;
    belief->evidence = belief->top + an_log(total);
}

AnPose an_belief_pose(const AnGridBelief *belief, int32_t index) {
    const AnGridCell *cell = &belief->cells[index];
    float heading = (float)cell->heading * belief->heading_step;
    AnPose pose = {((float)cell->x + 0.5f) * belief->cell, ((float)cell->y + 0.5f) * belief->cell,
                   heading > AN_PI ? heading - AN_TWO_PI : heading};
    return pose;
}

/* Whether a cell lies within `radius` cells of `pose`. Also writes its offset from `pose`. */
static bool is_within(const AnGridBelief *belief, int32_t index, AnPose pose, float radius,
                      float offset[3]) {
    an_pose_difference(an_belief_pose(belief, index), pose, offset);
    float lever = LEVER * belief->cell;
    return an_square(offset[0]) + an_square(offset[1]) + an_square(lever * offset[2]) <
           an_square(radius * belief->cell);
}

static void add_moments(AnMatrix3 *moments, const float offset[3], float weight) {
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) moments->at[i][j] += weight * an_flush(offset[i] * offset[j]);
}

AnGaussianPose an_belief_mode(const AnGridBelief *belief) {
    AnPoseVariance coarseness = {an_square(belief->cell) / 12,
                                 an_square(belief->heading_step) / 12};
    AnGaussianPose mode = an_gaussian_around(an_belief_pose(belief, belief->best), coarseness);
    float total = 0.0f, mean[3] = {0.0f, 0.0f, 0.0f}, offset[3];
    for (int32_t i = 0; i < belief->count; i++) {
        if (!is_within(belief, i, mode.pose, MODE_RADIUS, offset)) continue;
        total += belief->cells[i].weight;
        for (int k = 0; k < 3; k++) mean[k] += belief->cells[i].weight * offset[k];
    }
    mode.pose.x += mean[0] / total;
    mode.pose.y += mean[1] / total;
    mode.pose.heading = an_flush(an_wrap(mode.pose.heading + mean[2] / total));
    for (int32_t i = 0; i < belief->count; i++)
        if (is_within(belief, i, mode.pose, MODE_RADIUS, offset))
            add_moments(&mode.covariance, offset, belief->cells[i].weight / total);
    return mode;
}

AnMatrix3 an_belief_far_moments(const AnGridBelief *belief, AnPose pose) {
    AnMatrix3 moments = an_matrix3_diagonal(0.0f, 0.0f, 0.0f);
    float offset[3];
    for (int32_t i = 0; i < belief->count; i++)
        if (!is_within(belief, i, pose, MODE_RADIUS, offset))
            add_moments(&moments, offset, belief->cells[i].weight);
    return moments;
}

float an_belief_support(const AnGridBelief *belief, const AnGaussianPose *gaussian) {
    AnGaussianPose wide = *gaussian;
    AnPoseVariance coarseness = {an_square(belief->cell), an_square(belief->heading_step)};
    an_gaussian_widen(&wide, coarseness);
    AnMatrix3 information = an_gaussian_information(&wide);
    float total = 0.0f;
    for (int32_t i = 0; i < belief->count; i++)
        if (an_pose_mahalanobis_squared(an_belief_pose(belief, i), wide.pose, &information) <
            THREE_SIGMA)
            total += belief->cells[i].weight;
    return total;
}

int32_t an_belief_peaks(const AnGridBelief *belief, float share, AnPose *peaks, int32_t most) {
    int32_t found = 0;
    while (found < most && belief->count > 0) {
        float highest = share * belief->cells[belief->best].weight, offset[3];
        int32_t next = -1;
        for (int32_t i = 0; i < belief->count; i++) {
            if (belief->cells[i].weight <= highest) continue;
            int32_t k = 0;
            while (k < found && !is_within(belief, i, peaks[k], PEAK_RADIUS, offset)) k++;
            if (k == found) highest = belief->cells[i].weight, next = i;
        }
        if (next < 0) break;
        peaks[found++] = an_belief_pose(belief, next);
    }
    return found;
}
