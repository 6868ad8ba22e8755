#include "native/landmarks/finder.h"

#define HEADINGS 48
#define REFINEMENTS 5
#define OLDEST 64
#define AGREES 12.0f /* the largest misfit of a sighting that supports a pose */

static const AnPose ORIGIN = {0.0f, 0.0f, 0.0f};

void an_finder_forget(AnFinder *finder) {
    finder->count = 0;
    finder->walked = an_gaussian_round(ORIGIN, 0.0f, 0.0f);
}

void an_finder_move(AnFinder *finder, const AnChord *motion) {
    if (finder->count) an_kalman_move(an_kalman_of(&finder->walked), motion);
}

/* The oldest sighting of the most seen landmark makes way, unless one has outlived its use. */
static void make_room(AnFinder *finder) {
    int32_t victim = 0, most = 0;
    for (int32_t i = 0; i < finder->count && finder->memories[0].age < OLDEST; i++) {
        int32_t same = 0;
        for (int32_t later = i; later < finder->count; later++)
            same +=
                finder->memories[later].reading.landmark == finder->memories[i].reading.landmark;
        if (same > most) most = same, victim = i;
    }
    finder->count--;
    for (int32_t i = victim; i < finder->count; i++) finder->memories[i] = finder->memories[i + 1];
}

void an_finder_add(AnFinder *finder, const AnPolar *reading) {
    const float *drift = finder->walked.covariance;
    if (finder->count == AN_FINDER_MEMORIES) make_room(finder);
    for (int32_t i = 0; i < finder->count; i++) {
        AnMemory *memory = &finder->memories[i];
        AnPose from = an_pose_between(an_pose_at(finder->walked.mean), memory->from);
        memory->from = an_pose_sanitize(&from);
        memory->age++;
        memory->drift[0] = an_min(memory->drift[0] + 0.5f * (drift[0] + drift[4]), 1e4f);
        memory->drift[1] = an_min(memory->drift[1] + drift[8], 1e4f);
    }
    AnMemory newest = {*reading, ORIGIN, {0.0f, 0.0f}, 0};
    finder->memories[finder->count++] = newest;
    finder->walked = an_gaussian_round(ORIGIN, 0.0f, 0.0f);
}

/* What the remembered sighting would read from where the robot is now. */
static AnPolar as_seen_now(const AnMemory *memory) {
    AnPolar reading = memory->reading;
    AnPlace place = an_sensor_place(&reading, memory->from);
    float range = an_max(an_hypot(place.x, place.y), 0.01f);
    float way = an_square(an_hypot(memory->from.x, memory->from.y));
    reading.value[0] = range;
    reading.value[1] = an_atan2(place.y, place.x);
    reading.variance[0] += memory->drift[0] + an_flush(way) * an_flush(memory->drift[1]);
    reading.variance[1] += memory->drift[1] + memory->drift[0] / an_square(range);
    return reading;
}

static float misfit_at(const AnPolar *reading, AnPose pose, const AnPlace *map) {
    AnResidual residual;
    an_sensor_compare(reading, pose, map[reading->landmark], &residual);
    return an_sensor_misfit(&residual);
}

/* One sighting leaves a circle of poses. Tries each other landmark's vote, then all round. */
static AnPose search(const AnPolar *readings, int32_t count, const AnPlace *map,
                     const AnGaussian *vague) {
    const AnPolar *newest = &readings[count - 1];
    AnPlace anchor = map[newest->landmark], seen = an_sensor_place(newest, ORIGIN);
    AnPose best = ORIGIN;
    float least = 1e30f;
    for (int32_t i = count - 1; i >= -HEADINGS; i--) {
        float heading = (float)i * (AN_TWO_PI / HEADINGS);
        if (i >= 0) {
            if (readings[i].landmark == newest->landmark) continue;
            AnPlace other = map[readings[i].landmark], own = an_sensor_place(&readings[i], ORIGIN);
            heading = an_atan2(other.y - anchor.y, other.x - anchor.x) -
                      an_atan2(own.y - seen.y, own.x - seen.x);
        }
        AnPose pose = an_sensor_pose(anchor, newest->value[0], newest->value[1], heading);
        float cost = an_square(an_hypot(pose.x - vague->mean[0], pose.y - vague->mean[1])) /
                     vague->covariance[0];
        for (int32_t k = 0; k < count - 1 && cost < least; k++)
            if (readings[k].landmark != newest->landmark)
                cost += an_min(misfit_at(&readings[k], pose, map), 2.0f * AGREES);
        if (cost < least) least = cost, best = pose;
    }
    return best;
}

/* One Gauss-Newton step with Cauchy weights. */
static void refine(const AnPolar *readings, int32_t count, const AnPlace *map,
                   const AnGaussian *vague, AnGaussian *pose) {
    float weak = 1.0f / vague->covariance[0];
    AnMatrix3 information = an_matrix3_diagonal(weak, weak, 0.1f), inverse;
    float pull[3] = {weak * an_flush(vague->mean[0] - pose->mean[0]),
                     weak * an_flush(vague->mean[1] - pose->mean[1]), 0.0f};
    for (int32_t k = 0; k < count; k++) {
        AnResidual residual;
        an_sensor_compare(&readings[k], an_pose_at(pose->mean), map[readings[k].landmark],
                          &residual);
        float trust = 1.0f / (1.0f + an_sensor_misfit(&residual) / 6.0f);
        for (int i = 0; i < 2; i++)
            for (int row = 0; row < 3; row++) {
                float slope =
                    an_flush(an_flush(trust / residual.variance[i]) * residual.by_pose[i][row]);
                pull[row] += slope * residual.miss[i];
                for (int column = 0; column < 3; column++)
                    information.at[row][column] += slope * residual.by_pose[i][column];
            }
    }
    /* Keeps a circle's open direction from being lost to rounding. */
    for (int i = 0; i < 3; i++) information.at[i][i] *= 1.00001f;
    if (!an_matrix3_invert(&information, &inverse)) return;
    float step[3] = {0.0f, 0.0f, 0.0f};
    for (int row = 0; row < 3; row++)
        for (int column = 0; column < 3; column++) {
            step[row] += inverse.at[row][column] * an_flush(pull[column]);
            pose->covariance[3 * row + column] = inverse.at[row][column];
        }
    float share = 0.3f / an_max(an_abs(step[2]), 0.3f); /* a straight step leaves the circle */
    for (int i = 0; i < 3; i++)
        pose->mean[i] = an_flush(an_clamp(pose->mean[i] + an_flush(share) * an_flush(step[i]),
                                          -AN_FARTHEST_PLACE, AN_FARTHEST_PLACE));
    pose->mean[2] = an_wrap(pose->mean[2]);
}

AnFinding an_finder_fix(const AnFinder *finder, const AnPlace *map, const AnGaussian *vague) {
    AnPolar readings[AN_FINDER_MEMORIES];
    int32_t count = finder->count, first = -1;
    AnFinding fix = {*vague, 0, false};
    if (!count) return fix;
    for (int32_t i = 0; i < count; i++) readings[i] = as_seen_now(&finder->memories[i]);
    fix.pose =
        an_gaussian_round(search(readings, count, map, vague), an_sqrt(vague->covariance[0]), 2.0f);
    for (int i = 0; i < REFINEMENTS; i++) refine(readings, count, map, vague, &fix.pose);
    for (int32_t i = 0; i < count; i++) {
        if (misfit_at(&readings[i], an_pose_at(fix.pose.mean), map) > AGREES) continue;
        if (!fix.support++) first = readings[i].landmark;
        fix.is_crossed |= readings[i].landmark != first;
    }
    return fix;
}

AnGaussian an_anywhere(const AnPlace *map, int32_t count) {
    AnPose middle = ORIGIN;
    float spread = 1.0f;
    for (int32_t i = 0; i < count; i++) {
        middle.x += map[i].x / (float)count;
        middle.y += map[i].y / (float)count;
    }
    for (int32_t i = 0; i < count; i++)
        spread += an_square(an_hypot(map[i].x - middle.x, map[i].y - middle.y)) / (float)count;
    return an_gaussian_round(an_pose_sanitize(&middle), an_sqrt(spread), 1.8f);
}
