#include "native/ranging/matching/match.h"

#include "native/base/bytes.h"

#define MOST_STEPS 40
/* In cells: an echo's deviation, and the distance at which its pull has fallen to a quarter. */
#define DEVIATION 0.5f
#define FINAL_SLACK 1.2f
#define WIDEST_SLACK 6.0f
#define TYPICAL_RANGE 40.0f
#define SURE_FIT 0.8f
/* Echoes share the map's errors, so a scan counts as no more than this many. */
#define INDEPENDENT_ECHOES 60.0f
/* The sine of the angle below which a wall's slant is the raster's noise. */
#define SLANT 0.33f

typedef struct {
    float hessian[3][3], gradient[3]; /* the Hessian's lower triangle */
    float fit;
} Sums;

static inline void add_pull(Sums *sums, AnPoint normal, AnPoint arm, float error, float weight) {
    float row[3] = {an_flush(normal.x), an_flush(normal.y), 0.0f};
    row[2] = an_flush(row[1] * arm.x - row[0] * arm.y);
    for (int i = 0; i < 3; i++) {
        float weighted = weight * row[i];
        sums->gradient[i] += weighted * error;
        for (int j = 0; j <= i; j++) sums->hessian[i][j] += weighted * row[j];
    }
}

/* An echo that lands nearer the back of a thin wall belongs to its front. */
static const AnWall *target(const AnWalls *walls, AnPoint at, AnPoint viewer, float slack) {
    const AnWall *wall = an_walls_nearest(walls, at.x, at.y);
    if (!wall || an_wall_faces(wall, viewer)) return wall;
    wall = an_walls_nearest(walls, at.x + slack * wall->along.y, at.y - slack * wall->along.x);
    return wall && an_wall_faces(wall, viewer) ? wall : 0;
}

/* Walls that run nearly along `loose` are taken to run exactly so. Otherwise the steps of a slanted
   raster would pin the robot in a bare corridor. */
static Sums sum_pulls(const AnWalls *walls, const AnEchoes *echoes, AnPose pose, float slack,
                      AnPoint loose) {
    Sums sums;
    an_clear(&sums, sizeof sums);
    float sine, cosine;
    an_sincos(pose.heading, &sine, &cosine);
    AnPoint viewer = {pose.x + cosine * echoes->origin.x - sine * echoes->origin.y,
                      pose.y + sine * echoes->origin.x + cosine * echoes->origin.y};
    for (int32_t i = 0; i < echoes->count; i++) {
        AnPoint point = echoes->points[i];
        AnPoint arm = {an_flush(cosine * point.x - sine * point.y),
                       an_flush(sine * point.x + cosine * point.y)};
        AnPoint at = {pose.x + arm.x, pose.y + arm.y};
        const AnWall *wall = target(walls, at, viewer, slack);
        if (!wall) continue;
        AnPoint offset = an_wall_offset(wall, at.x, at.y);
        /* The loss of Geman and McClure: it levels off, so people and furniture do not pull. */
        float nearness =
            an_square(slack) / (an_square(slack) + an_square(offset.x) + an_square(offset.y));
        if (nearness < 0.01f) continue;
        float weight = echoes->weights[i] * nearness * nearness;
        sums.fit += echoes->weights[i] * nearness;
        AnPoint normal = {-wall->along.y, wall->along.x};
        float slant = an_flush(normal.x * loose.x + normal.y * loose.y);
        if (an_abs(slant) < SLANT) normal.x -= slant * loose.x, normal.y -= slant * loose.y;
        add_pull(&sums, normal, arm, offset.y, weight);
        /* The index may name a piece's neighbour, so a small overshoot is no end of the wall. */
        if (an_abs(offset.x) > (an_abs(slant) < SLANT ? slack : 0.0f) && wall->end_weight > 0.0f)
            add_pull(&sums, wall->along, arm, offset.x, weight * wall->end_weight);
    }
    return sums;
}

/* The direction in which the walls hold the position least. */
static AnPoint loosest_direction(const Sums *sums) {
    float firmest =
        0.5f * an_atan2(2.0f * sums->hessian[1][0], sums->hessian[0][0] - sums->hessian[1][1]);
    AnPoint loose;
    an_sincos(firmest + AN_PI / 2, &loose.y, &loose.x);
    return loose;
}

AnScanMatch an_scan_match(const AnWalls *walls, const AnEchoes *echoes, const AnGaussianPose *prior,
                          AnPose start, float cell, float slack) {
    AnMatrix3 held = an_gaussian_information(prior);
    float total = an_max(echoes->total_weight, 1.0f), final_slack = FINAL_SLACK * cell;
    float scale = an_min(INDEPENDENT_ECHOES / total, 1.0f) / an_square(DEVIATION * cell);
    AnScanMatch match;
    AnPoint loose = {0.0f, 0.0f};
    match.pose = start;
    slack = an_max(slack, final_slack);
    Sums sums = sum_pulls(walls, echoes, start, slack, loose);
    for (int n = 0; n < MOST_STEPS; n++) {
        float system[9], step[3], offset[3];
        an_pose_difference(match.pose, prior->pose, offset);
        for (int i = 0; i < 3; i++) {
            step[i] = scale * an_flush(sums.gradient[i]);
            for (int j = 0; j < 3; j++) {
                system[3 * i + j] = held.at[i][j] + scale * an_flush(sums.hessian[i][j]);
                step[i] += held.at[i][j] * offset[j];
            }
        }
        if (!an_cholesky(system, 3)) break;
        an_cholesky_solve(system, 3, step);
        AnPose moved = {match.pose.x - step[0], match.pose.y - step[1],
                        match.pose.heading - step[2]};
        match.pose = an_pose_sanitize(&moved);
        float change = an_abs(step[0]) + an_abs(step[1]) + 3.0f * an_abs(step[2]);
        if (n > 0 && slack == final_slack && change < 0.02f * cell) break;
        if (change < 0.15f * slack) slack = an_max(0.65f * slack, final_slack);
        loose = loosest_direction(&sums);
        sums = sum_pulls(walls, echoes, match.pose, slack, loose);
    }
    for (int i = 0; i < 3; i++)
        for (int j = 0; j <= i; j++)
            match.information.at[i][j] = match.information.at[j][i] =
                scale * an_flush(sums.hessian[i][j]);
    match.fit = sums.fit / total;
    match.cost = 0.5f * (scale * an_square(final_slack) * (total - sums.fit) +
                         an_pose_surprise(match.pose, prior->pose, &held));
    return match;
}

AnScanMatch an_scan_match_around(const AnWalls *walls, const AnEchoes *echoes,
                                 const AnGaussianPose *prior, float cell) {
    AnSpread spread = an_gaussian_spread(prior);
    float swing = TYPICAL_RANGE * cell * an_sqrt(spread.heading);
    float slack = an_min(2.0f * an_hypot(an_sqrt(spread.position), swing), WIDEST_SLACK * cell);
    AnScanMatch best = an_scan_match(walls, echoes, prior, prior->pose, cell, slack);
    for (int side = -1; side <= 1 && swing > FINAL_SLACK * cell && best.fit < SURE_FIT; side += 2) {
        AnPose start = prior->pose;
        start.heading = an_wrap(start.heading + (float)side * 2.0f * an_sqrt(spread.heading));
        AnScanMatch match = an_scan_match(walls, echoes, prior, start, cell, slack);
        if (match.cost < best.cost) best = match;
    }
    return best;
}

float an_scan_overlap(const AnWalls *walls, const AnEchoes *echoes, AnPose pose, float slack) {
    AnPoint none = {0.0f, 0.0f};
    return sum_pulls(walls, echoes, pose, slack, none).fit / an_max(echoes->total_weight, 1.0f);
}
