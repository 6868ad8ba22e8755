#include "native/landmarks/relocalizer.h"

#define HEADINGS 48   /* tried round a landmark: 7.5 degrees apart, near enough to refine */
#define REFINEMENTS 5 /* Gauss-Newton steps */
#define OLDEST 64     /* sightings ago; an older one may be from before a kidnapping */
#define AGREES 12.0f  /* the chi-square that 99.75 % of true sightings stay under */
#define CAUCHY_CHI_SQUARE 6.0f /* a sighting this far off has half the weight */
#define LARGEST_TURN 0.3f /* radians in one refinement; a long straight step leaves the circle */
#define ANY_HEADING                                                                                \
    1.8f /* radians: the deviation of a heading that is uniform round the circle                   \
          */

static const AnPose ORIGIN = {0.0f, 0.0f, 0.0f};

void an_relocalizer_forget(AnRelocalizer *relocalizer) {
    relocalizer->count = 0;
    relocalizer->walked = an_gaussian_diagonal(ORIGIN, 0.0f, 0.0f);
}

void an_relocalizer_move(AnRelocalizer *relocalizer, const AnChord *motion) {
    if (relocalizer->count) an_kalman_move(an_kalman_of(&relocalizer->walked), motion);
}

/* Drops the oldest sighting if it is too old, and else the oldest of the most seen landmark. */
static void make_room(AnRelocalizer *relocalizer) {
    int32_t victim = 0, most = 0;
    for (int32_t i = 0; i < relocalizer->count && relocalizer->past[0].age < OLDEST; i++) {
        int32_t same = 0;
        for (int32_t later = i; later < relocalizer->count; later++)
            same +=
                relocalizer->past[later].reading.landmark == relocalizer->past[i].reading.landmark;
        if (same > most) most = same, victim = i;
    }
    relocalizer->count--;
    for (int32_t i = victim; i < relocalizer->count; i++)
        relocalizer->past[i] = relocalizer->past[i + 1];
}

void an_relocalizer_add(AnRelocalizer *relocalizer, const AnPolar *reading) {
    const AnMatrix3 *drift = &relocalizer->walked.covariance;
    if (relocalizer->count == AN_MAX_PAST_SIGHTINGS) make_room(relocalizer);
    for (int32_t i = 0; i < relocalizer->count; i++) {
        AnPastSighting *past = &relocalizer->past[i];
        AnPose from = an_pose_between(relocalizer->walked.pose, past->from);
        past->from = an_pose_sanitize(&from);
        past->age++;
        past->drift[0] = an_min(past->drift[0] + 0.5f * (drift->at[0][0] + drift->at[1][1]), 1e4f);
        past->drift[1] = an_min(past->drift[1] + drift->at[2][2], 1e4f);
    }
    AnPastSighting newest = {*reading, ORIGIN, {0.0f, 0.0f}, 0};
    relocalizer->past[relocalizer->count++] = newest;
    relocalizer->walked = an_gaussian_diagonal(ORIGIN, 0.0f, 0.0f);
}

/* What the remembered sighting would read from where the robot is now. */
static AnPolar as_seen_now(const AnPastSighting *past) {
    AnPolar reading = past->reading;
    AnPlace place = an_sensor_place(&reading, past->from);
    place.x -= reading.mount.x;
    place.y -= reading.mount.y;
    float range = an_max(an_hypot(place.x, place.y), 0.01f);
    float way = an_square(an_hypot(past->from.x, past->from.y));
    reading.value[0] = range;
    reading.value[1] = an_atan2(place.y, place.x);
    reading.variance[0] += past->drift[0] + an_flush(way) * an_flush(past->drift[1]);
    reading.variance[1] += past->drift[1] + past->drift[0] / an_square(range);
    return reading;
}

static float chi_square_at(const AnPolar *reading, AnPose pose, const AnPlace *map) {
    AnResidual residual;
    an_sensor_compare(reading, pose, map[reading->landmark], &residual);
    return an_sensor_chi_square(&residual);
}

/* The newest sighting leaves a circle of poses. This picks the one that fits the others best, among
   the headings that each other landmark suggests and a ring of evenly spaced ones. */
static AnPose search(const AnPolar *readings, int32_t count, const AnPlace *map,
                     const AnGaussianPose *prior) {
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
        AnPose pose = an_sensor_pose(newest, anchor, heading);
        float cost = an_square(an_hypot(pose.x - prior->pose.x, pose.y - prior->pose.y)) /
                     prior->covariance.at[0][0];
        for (int32_t k = 0; k < count - 1 && cost < least; k++)
            if (readings[k].landmark != newest->landmark)
                cost += an_min(chi_square_at(&readings[k], pose, map), 2.0f * AGREES);
        if (cost < least) least = cost, best = pose;
    }
    return best;
}

/* One Gauss-Newton step with Cauchy weights. */
static void refine(const AnPolar *readings, int32_t count, const AnPlace *map,
                   const AnGaussianPose *prior, AnGaussianPose *belief) {
    float weak = 1.0f / prior->covariance.at[0][0];
    AnMatrix3 information = an_matrix3_diagonal(weak, weak, 0.1f), inverse;
    float gradient[3] = {weak * an_flush(prior->pose.x - belief->pose.x),
                         weak * an_flush(prior->pose.y - belief->pose.y), 0.0f};
    for (int32_t k = 0; k < count; k++) {
        AnResidual residual;
        an_sensor_compare(&readings[k], belief->pose, map[readings[k].landmark], &residual);
        float weight = 1.0f / (1.0f + an_sensor_chi_square(&residual) / CAUCHY_CHI_SQUARE);
        for (int i = 0; i < 2; i++)
            for (int row = 0; row < 3; row++) {
                float slope =
                    an_flush(an_flush(weight / residual.variance[i]) * residual.by_pose[i][row]);
                gradient[row] += slope * residual.error[i];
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
            step[row] += inverse.at[row][column] * an_flush(gradient[column]);
            belief->covariance.at[row][column] = inverse.at[row][column];
        }
    float share = LARGEST_TURN / an_max(an_abs(step[2]), LARGEST_TURN);
    float mean[3] = {belief->pose.x, belief->pose.y, belief->pose.heading};
    for (int i = 0; i < 3; i++)
        mean[i] = an_flush(an_clamp(mean[i] + an_flush(share) * an_flush(step[i]),
                                    -AN_FARTHEST_PLACE, AN_FARTHEST_PLACE));
    mean[2] = an_wrap(mean[2]);
    belief->pose = an_pose_at(mean);
}

AnLandmarkFix an_relocalizer_fix(const AnRelocalizer *relocalizer, const AnPlace *map,
                                 const AnGaussianPose *prior) {
    AnPolar readings[AN_MAX_PAST_SIGHTINGS];
    int32_t count = relocalizer->count, first = -1;
    AnLandmarkFix fix = {*prior, 0, false};
    if (!count) return fix;
    for (int32_t i = 0; i < count; i++) readings[i] = as_seen_now(&relocalizer->past[i]);
    fix.belief = an_gaussian_diagonal(search(readings, count, map, prior),
                                      an_sqrt(prior->covariance.at[0][0]), 2.0f);
    for (int i = 0; i < REFINEMENTS; i++) refine(readings, count, map, prior, &fix.belief);
    for (int32_t i = 0; i < count; i++) {
        if (chi_square_at(&readings[i], fix.belief.pose, map) > AGREES) continue;
        if (!fix.support++) first = readings[i].landmark;
        fix.has_two_landmarks |= readings[i].landmark != first;
    }
    return fix;
}

AnGaussianPose an_whole_map_prior(const AnPlace *map, int32_t count) {
    AnPose middle = ORIGIN;
    float spread = 1.0f;
    for (int32_t i = 0; i < count; i++) {
        middle.x += map[i].x / (float)count;
        middle.y += map[i].y / (float)count;
    }
    for (int32_t i = 0; i < count; i++)
        spread += an_square(an_hypot(map[i].x - middle.x, map[i].y - middle.y)) / (float)count;
    return an_gaussian_diagonal(an_pose_sanitize(&middle), an_sqrt(spread), ANY_HEADING);
}
