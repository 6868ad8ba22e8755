#include "native/ranging/matching/match.h"

#include "native/base/bytes.h"

/* Gauss-Newton steps. The limit only ends matches that oscillate. */
#define MOST_STEPS 40
/* The deviation of a point from its wall, in cells. It is mostly the map's error. */
#define DEVIATION_CELLS 0.5f
/* The robust kernel's scale, in cells, at which a point's weight has fallen to a quarter. It starts
   wide, to draw the scan in, and narrows to the final scale, to shut outliers out. */
#define FINAL_KERNEL_CELLS 1.2f
#define WIDEST_KERNEL_CELLS 6.0f
/* An echo inside a thick wall counts as this share of the kernel's scale off its face. */
#define INSIDE_SHARE 0.33f
/* A typical range indoors, in cells. It turns an error of heading into one of a point's place. */
#define TYPICAL_RANGE_CELLS 40.0f
/* With this share of the scan on walls, no other start is tried. */
#define SURE_FIT 0.8f
/* Points share the map's errors, so a scan counts as no more than this many independent ones. */
#define INDEPENDENT_POINTS 60.0f
/* The sine of 19 degrees. A wall that slants less than this may do so only by the raster's noise.
 */
#define SLANT 0.33f

typedef struct {
    float hessian[3][3], gradient[3]; /* the Hessian's lower triangle */
    float fit;
} NormalEquations;

/* Adds one point's `error` along `normal`. `arm` leads from the robot to the point. */
static inline void add_residual(NormalEquations *sums, AnPoint normal, AnPoint arm, float error,
                                float weight) {
    float row[3] = {an_flush(normal.x), an_flush(normal.y), 0.0f};
    row[2] = an_flush(row[1] * arm.x - row[0] * arm.y);
    for (int i = 0; i < 3; i++) {
        float weighted = weight * row[i];
        sums->gradient[i] += weighted * error;
        for (int j = 0; j <= i; j++) sums->hessian[i][j] += weighted * row[j];
    }
}

/* Returns the wall that a point at `at` belongs to, or null. A point that lands nearer the back of
   a thin wall belongs to its front. */
static const AnWall *target(const AnWalls *walls, AnPoint at, AnPoint viewer, float kernel_scale) {
    const AnWall *wall = an_walls_nearest(walls, at.x, at.y);
    if (!wall || an_wall_faces(wall, viewer)) return wall;
    wall = an_walls_nearest(walls, at.x + kernel_scale * wall->along.y,
                            at.y - kernel_scale * wall->along.x);
    return wall && an_wall_faces(wall, viewer) ? wall : 0;
}

/* Builds the normal equations at `pose`. Walls that run nearly along the direction `degenerate` are
   taken to run exactly so. Otherwise the steps of a slanted raster would pin the robot in a bare
   corridor. */
static NormalEquations linearize(const AnWalls *walls, const AnScanPoints *scan, AnPose pose,
                                 float kernel_scale, AnPoint degenerate) {
    NormalEquations sums;
    an_clear(&sums, sizeof sums);
    float sine, cosine;
    an_sincos(pose.heading, &sine, &cosine);
    AnPoint viewer = {pose.x + cosine * scan->origin.x - sine * scan->origin.y,
                      pose.y + sine * scan->origin.x + cosine * scan->origin.y};
    for (int32_t i = 0; i < scan->count; i++) {
        AnPoint point = scan->points[i];
        AnPoint arm = {an_flush(cosine * point.x - sine * point.y),
                       an_flush(sine * point.x + cosine * point.y)};
        AnPoint at = {pose.x + arm.x, pose.y + arm.y};
        const AnWall *wall = target(walls, at, viewer, kernel_scale);
        if (!wall) continue;
        AnPoint offset = an_wall_offset(wall, at.x, at.y);
        float aside = an_wall_excess(wall, offset.y, INSIDE_SHARE * kernel_scale);
        /* The loss of Geman and McClure: it levels off, so people and furniture do not pull. */
        float inlier = an_square(kernel_scale) /
                       (an_square(kernel_scale) + an_square(offset.x) + an_square(aside));
        if (inlier < 0.01f) continue;
        float weight = scan->weights[i] * inlier * inlier;
        sums.fit += scan->weights[i] * inlier;
        AnPoint normal = {-wall->along.y, wall->along.x};
        float slant = an_flush(normal.x * degenerate.x + normal.y * degenerate.y);
        if (an_abs(slant) < SLANT)
            normal.x -= slant * degenerate.x, normal.y -= slant * degenerate.y;
        add_residual(&sums, normal, arm, aside, weight);
        /* The index may name a piece's neighbour, so a small overshoot is no end of the wall. */
        if (an_abs(offset.x) > (an_abs(slant) < SLANT ? kernel_scale : 0.0f) &&
            wall->end_weight > 0.0f)
            add_residual(&sums, wall->along, arm, offset.x, weight * wall->end_weight);
    }
    return sums;
}

/* Returns the direction in which the walls constrain the position least. */
static AnPoint degenerate_direction(const NormalEquations *sums) {
    float firmest =
        0.5f * an_atan2(2.0f * sums->hessian[1][0], sums->hessian[0][0] - sums->hessian[1][1]);
    AnPoint degenerate;
    an_sincos(firmest + AN_PI / 2, &degenerate.y, &degenerate.x);
    return degenerate;
}

AnScanMatch an_scan_match(const AnWalls *walls, const AnScanPoints *scan,
                          const AnGaussianPose *prior, AnPose start, float cell,
                          float kernel_scale) {
    AnMatrix3 held = an_gaussian_information(prior);
    float total = an_max(scan->total_weight, 1.0f), final_scale = FINAL_KERNEL_CELLS * cell;
    float scale = an_min(INDEPENDENT_POINTS / total, 1.0f) / an_square(DEVIATION_CELLS * cell);
    AnScanMatch match;
    AnPoint degenerate = {0.0f, 0.0f};
    match.pose = start;
    kernel_scale = an_max(kernel_scale, final_scale);
    NormalEquations sums = linearize(walls, scan, start, kernel_scale, degenerate);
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
        if (n > 0 && kernel_scale == final_scale && change < 0.02f * cell) break;
        if (change < 0.15f * kernel_scale) kernel_scale = an_max(0.65f * kernel_scale, final_scale);
        degenerate = degenerate_direction(&sums);
        sums = linearize(walls, scan, match.pose, kernel_scale, degenerate);
    }
    for (int i = 0; i < 3; i++)
        for (int j = 0; j <= i; j++)
            match.information.at[i][j] = match.information.at[j][i] =
                scale * an_flush(sums.hessian[i][j]);
    match.fit = sums.fit / total;
    match.cost = 0.5f * (scale * an_square(final_scale) * (total - sums.fit) +
                         an_pose_mahalanobis_squared(match.pose, prior->pose, &held));
    return match;
}

AnScanMatch an_scan_match_around(const AnWalls *walls, const AnScanPoints *scan,
                                 const AnGaussianPose *prior, float cell) {
    AnPoseVariance variance = an_gaussian_variance(prior);
    float swing = TYPICAL_RANGE_CELLS * cell * an_sqrt(variance.heading);
    float kernel_scale =
        an_min(2.0f * an_hypot(an_sqrt(variance.position), swing), WIDEST_KERNEL_CELLS * cell);
    AnScanMatch best = an_scan_match(walls, scan, prior, prior->pose, cell, kernel_scale);
    for (int side = -1; side <= 1 && swing > FINAL_KERNEL_CELLS * cell && best.fit < SURE_FIT;
         side += 2) {
        AnPose start = prior->pose;
        start.heading = an_wrap(start.heading + (float)side * 2.0f * an_sqrt(variance.heading));
        AnScanMatch match = an_scan_match(walls, scan, prior, start, cell, kernel_scale);
        if (match.cost < best.cost) best = match;
    }
    return best;
}

float an_scan_overlap(const AnWalls *walls, const AnScanPoints *scan, AnPose pose,
                      float kernel_scale) {
    AnPoint none = {0.0f, 0.0f};
    return linearize(walls, scan, pose, kernel_scale, none).fit / an_max(scan->total_weight, 1.0f);
}
