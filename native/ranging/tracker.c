#include "native/ranging/tracker.h"

#include "native/ranging/refine.h"
#include "native/ranging/model/odometry_noise.h"

/* The grid is updated only after this much motion, in cells and in heading steps, because the same
   view seen twice is no new evidence. */
#define UPDATE_CELLS 2.5f
#define UPDATE_TURNS 5.0f
/* It is also updated when the fit falls under this share of the fit at its last update. */
#define CHANGED_FIT 0.7f
/* The map's own error, in cells and radians, which no number of scans averages away. */
#define MAP_ERROR_CELLS 0.2f
#define MAP_ERROR_TURN 0.005f
/* The pose counts as unique when the other modes add a deviation of under this many cells. */
#define UNIQUE_CELLS 3.0f

static const AnPose STILL = {0.0f, 0.0f, 0.0f};
static const AnPoseVariance NO_VARIANCE = {0.0f, 0.0f};

void an_range_tracker_start(AnRangeTracker *tracker, const AnRangeMap *map, AnRangeMethod method,
                            const AnRangingParameters *parameters, const AnPose *start,
                            int32_t capacity, void *memory) {
    AnPose middle = {0.5f * map->cell * (float)map->width, 0.5f * map->cell * (float)map->height,
                     0.0f};
    AnPoseVariance anywhere = {an_square(middle.x) + an_square(middle.y), an_square(AN_PI)};
    AnPoseVariance stated = {an_square(parameters->start_error_m),
                             an_square(parameters->start_error_deg * AN_DEGREE)};
    tracker->map = map;
    tracker->parameters = *parameters;
    tracker->method = method;
    tracker->track = start ? an_gaussian_around(an_pose_sanitize(start), stated)
                           : an_gaussian_around(middle, anywhere);
    tracker->noise_factors.position = tracker->noise_factors.heading = 1.0f;
    tracker->other_modes = an_matrix3_diagonal(0.0f, 0.0f, 0.0f);
    tracker->has_updated = false;
    tracker->updated_pose = tracker->odometry = STILL;
    tracker->updated_fit = 0.0f;
    tracker->least_noise = NO_VARIANCE;
    an_range_markov_start(&tracker->markov, map, parameters->headings, capacity, !start, memory);
}

static void predict(AnRangeTracker *tracker, AnPose step) {
    AnPoseVariance least = an_odometry_noise_least(&tracker->parameters, step);
    AnPose odometry = an_pose_compose(tracker->odometry, step);
    an_gaussian_move(&tracker->track, step,
                     an_odometry_noise_scaled(least, tracker->noise_factors));
    tracker->odometry = an_pose_sanitize(&odometry);
    tracker->least_noise.position += least.position;
    tracker->least_noise.heading += least.heading;
}

/* Returns the share of the scan that lies on walls at the tracked pose. */
static float overlap(const AnRangeTracker *tracker) {
    return an_scan_overlap(&tracker->map->walls, &tracker->scan, tracker->track.pose,
                           1.5f * tracker->map->cell);
}

/* Kalman-filtered scan matching, as in the paper's section 2.2. */
static void match(AnRangeTracker *tracker, AnRangeMethod model) {
    const AnRangeMap *map = tracker->map;
    AnGaussianPose *track = &tracker->track;
    AnWalls walls = map->walls;
    if (model == AN_RANGE_MATCH_LINES)
        walls = an_range_map_visible_lines(map, track->pose, tracker->visible);
    if (model == AN_RANGE_MATCH_SCANS)
        walls = an_range_map_reference(map, &tracker->scan, track->pose);
    AnScanMatch found = an_scan_match_around(&walls, &tracker->scan, track, map->cell);
    an_gaussian_correct(track, found.pose, &found.information);
}

static bool has_moved(const AnRangeTracker *tracker) {
    const AnGridBelief *belief = &tracker->markov.belief;
    return !tracker->has_updated ||
           an_hypot(tracker->odometry.x, tracker->odometry.y) >= UPDATE_CELLS * belief->cell ||
           an_abs(tracker->odometry.heading) >= UPDATE_TURNS * belief->heading_step;
}

static bool is_unique(const AnRangeTracker *tracker) {
    return tracker->other_modes.at[0][0] + tracker->other_modes.at[1][1] <
           an_square(UNIQUE_CELLS * tracker->map->cell);
}

/* Learns how far odometry was off since the grid's last update, and starts counting anew. */
static void learn_odometry_noise(AnRangeTracker *tracker, bool can_learn) {
    AnPose dead_reckoned = an_pose_compose(tracker->updated_pose, tracker->odometry);
    if (can_learn && tracker->has_updated && has_moved(tracker))
        an_odometry_noise_learn(&tracker->noise_factors, tracker->least_noise,
                                an_pose_between(dead_reckoned, tracker->track.pose));
    tracker->has_updated = !tracker->markov.needs_global_search;
    tracker->updated_pose = tracker->track.pose;
    tracker->odometry = STILL;
    tracker->least_noise = NO_VARIANCE;
}

static void update_grid(AnRangeTracker *tracker, bool refines) {
    AnRangeMarkov *markov = &tracker->markov;
    bool was_unique = is_unique(tracker);
    an_end_points_choose(&markov->grid.end_points, &tracker->scan, &tracker->parameters);
    AnGridEvent event = an_range_markov_update(
        markov, tracker->odometry,
        an_odometry_noise_scaled(tracker->least_noise, tracker->noise_factors), &tracker->track);
    if (markov->belief.count > 0) {
        if (!refines || event == AN_GRID_RELOCATED)
            tracker->track = an_belief_mode(&markov->belief);
        if (refines)
            an_refine_track(tracker->map, &tracker->scan, &markov->belief, &tracker->track);
    }
    tracker->other_modes = an_belief_far_moments(&markov->belief, tracker->track.pose);
    learn_odometry_noise(tracker, was_unique && event != AN_GRID_RELOCATED &&
                                      an_range_markov_sees_well(markov));
}

/* Updates the grid if the robot has moved or the view has changed. Returns the scan's fit. */
static float localize_with_grid(AnRangeTracker *tracker) {
    bool refines = tracker->method != AN_RANGE_MARKOV && tracker->scan.cone == 0.0f;
    if (!has_moved(tracker)) {
        AnGaussianPose predicted = tracker->track;
        if (refines) match(tracker, AN_RANGE_MATCH_GRID);
        /* The view also changes without odometry, when the robot is pushed or carried. */
        float fit = overlap(tracker);
        float slid = an_hypot(tracker->track.pose.x - tracker->updated_pose.x,
                              tracker->track.pose.y - tracker->updated_pose.y);
        if (fit >= CHANGED_FIT * tracker->updated_fit &&
            slid < 2 * UPDATE_CELLS * tracker->map->cell)
            return fit;
        tracker->track = predicted;
    }
    update_grid(tracker, refines);
    return tracker->updated_fit = overlap(tracker);
}

AnGaussianPose an_range_tracker_update(AnRangeTracker *tracker, const AnPose *step,
                                       const AnRangeSensor *sensor, const float *ranges,
                                       float *fit) {
    an_scan_points_collect(&tracker->scan, sensor, ranges, &tracker->parameters);
    predict(tracker, an_pose_sanitize(step));
    if (tracker->method <= AN_RANGE_MARKOV || tracker->markov.needs_global_search ||
        !is_unique(tracker)) {
        *fit = localize_with_grid(tracker);
    } else {
        match(tracker, tracker->method);
        if (has_moved(tracker)) learn_odometry_noise(tracker, true);
        *fit = overlap(tracker);
    }
    AnGaussianPose shown = tracker->track;
    AnPoseVariance map_error = {an_square(MAP_ERROR_CELLS * tracker->map->cell),
                                an_square(MAP_ERROR_TURN)};
    an_gaussian_widen(&shown, map_error);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) shown.covariance.at[i][j] += tracker->other_modes.at[i][j];
    return shown;
}
