/* Patches on a grid are tracked into the new frame, and the camera's motion is fitted to them by
   robust Gauss-Newton. That is done twice, since the first fit says better where to look. */
#include "robot/sense/calibration/egomotion.h"

#include "native/base/bytes.h"
#include "native/base/matrix.h"
#include "native/camera/projection.h"

/* The grid of patches, which just do not overlap. */
enum { ACROSS = 7, DOWN = 5, SPACING = 2 * AN_FLOW_REACH + 1, FIRST = AN_FLOW_REACH + 2 };
enum { DOF = AN_CAMERA_DOF, PASSES = 2, FEWEST_INLIERS = 5 };
/* In radians or metres: the step by which derivatives are taken. */
#define NUDGE 0.01f
/* Deviations of the error before the frames are looked at, in radians and metres. That of a step
   is wide, so that what could be either a step or a nod is taken for a step: the nods sum to zero.
 */
#define TURN_SPREAD (3.0f * AN_DEGREE)
#define STEP_SPREAD 0.05f
#define NO_STEP_SPREAD 1e-5f
/* The frames show the motion if they give each angle to this. */
#define USEFUL_SPREAD (0.4f * AN_DEGREE)
#define USEFUL_STEP_SPREAD 0.008f /* and, over the floor, the step to this many metres */
/* The share of the patches' texture that must lie along a step; a speckled floor has half. */
#define LEAST_ALONG 0.2f
/* A ray must dip by this slope to count as floor: from the head, that is nearer than 0.8 m. */
#define LEAST_DIP 0.25f
/* No head is this low, in metres. It keeps a senseless reading from dividing by zero. */
#define LEAST_HEIGHT 0.02f
/* The pixels that a patch may be off, for its depth or a passer-by, as the fit narrows in. */
static const float TOLERANCES[] = {1.5f, 0.5f, 0.15f, 0.1f};

typedef struct {
    int32_t column, row;
    float ray[3], inverse_range; /* in the earlier camera's level frame */
    AnCells expected, by[DOF];   /* its place in the new frame, and that place's derivatives */
    bool is_tracked;
    AnCells place;
    AnSymmetric2 information;
} Point;

typedef struct {
    const AnCamera *camera;
    const AnFlowFrame *from, *to;
    AnPose step; /* the camera's, as stated */
    AnPose arm;  /* from the body's centre to the camera, along the same axes */
    bool is_floor;
    Point points[ACROSS * DOWN];
    int32_t count;
} Problem;

static void choose_points(Problem *problem, const AnProjection *earlier, AnSceneDepth scene) {
    float block = (float)problem->from->pyramid.block;
    float height = an_max(problem->from->view.height, LEAST_HEIGHT);
    for (int32_t i = 0; i < ACROSS * DOWN; i++) {
        Point *point = &problem->points[problem->count];
        point->column = FIRST + SPACING * (i % ACROSS), point->row = FIRST + SPACING * (i / ACROSS);
        AnImagePoint pixel = {block * ((float)point->column + 0.5f),
                              block * ((float)point->row + 0.5f)};
        if (!an_unproject(earlier, pixel, point->ray)) continue;
        if (scene.is_floor && point->ray[2] > -LEAST_DIP) continue;
        point->inverse_range = scene.is_floor ? -point->ray[2] / height : scene.inverse_depth;
        problem->count++;
    }
}

/* Where the new frame shows each point, if the motion is the stated one plus this error. */
static void project(const Problem *problem, const float error[DOF], AnCells *places) {
    const AnFlowFrame *to = problem->to;
    AnView view = to->view;
    float rise = an_coarsen(view.height - problem->from->view.height);
    view.tilt += error[AN_TILT], view.roll += error[AN_ROLL];
    AnProjection projection;
    bool is_sound = an_projection_init(&projection, problem->camera, &view, to->width, to->height);
    float sine, cosine, per_pixel = 1.0f / (float)to->pyramid.block;
    an_sincos(problem->step.heading + error[AN_YAW], &sine, &cosine);
    /* A body that turns further than stated also swings the camera further round. */
    float ahead = an_coarsen(problem->step.x + error[AN_X] - error[AN_YAW] * problem->arm.y);
    float left = an_coarsen(problem->step.y + error[AN_Y] + error[AN_YAW] * problem->arm.x);
    for (int32_t i = 0; i < problem->count; i++) {
        const Point *point = &problem->points[i];
        float x = point->ray[0] - point->inverse_range * ahead;
        float y = point->ray[1] - point->inverse_range * left;
        float ray[3] = {cosine * x + sine * y, cosine * y - sine * x,
                        point->ray[2] - point->inverse_range * rise};
        AnImagePoint pixel = {AN_FAR_OUTSIDE, AN_FAR_OUTSIDE};
        if (is_sound) pixel = an_project_ray(&projection, ray);
        /* The bound keeps the derivatives of a point that is out of sight harmless. */
        places[i].column = an_clamp(pixel.x * per_pixel - 0.5f, -100.0f, 200.0f);
        places[i].row = an_clamp(pixel.y * per_pixel - 0.5f, -100.0f, 200.0f);
    }
}

static void linearize(Problem *problem, const AnCameraPose *error) {
    AnCells places[ACROSS * DOWN];
    Point *points = problem->points;
    project(problem, error->at, places);
    for (int32_t i = 0; i < problem->count; i++) points[i].expected = places[i];
    for (int32_t axis = 0; axis < DOF; axis++) {
        AnCameraPose nudged = *error;
        nudged.at[axis] += NUDGE;
        bool is_free = problem->is_floor || (axis != AN_X && axis != AN_Y);
        if (is_free) project(problem, nudged.at, places);
        float scale = is_free ? 1.0f / NUDGE : 0.0f;
        for (int32_t i = 0; i < problem->count; i++) {
            points[i].by[axis].column = scale * (places[i].column - points[i].expected.column);
            points[i].by[axis].row = scale * (places[i].row - points[i].expected.row);
        }
    }
}

/* How far the whole picture lies from where it is expected. */
static AnCells coarse_offset(const Problem *problem) {
    AnCells guess = {0.0f, 0.0f};
    float share = 1.0f / (float)problem->count;
    for (const Point *point = problem->points; point < problem->points + problem->count; point++) {
        guess.column += share * (point->expected.column - (float)point->column);
        guess.row += share * (point->expected.row - (float)point->row);
    }
    AnCells shift = an_flow_search(&problem->from->pyramid, &problem->to->pyramid, guess);
    return (AnCells){shift.column - guess.column, shift.row - guess.row};
}

/* The share of a patch's texture that lies along the way that a step moves it, if the step goes
   this far to the left for each metre ahead. */
static float share_along(const Point *point, float left) {
    AnCells way = {an_coarsen(point->by[AN_X].column + left * point->by[AN_Y].column),
                   an_coarsen(point->by[AN_X].row + left * point->by[AN_Y].row)};
    AnSymmetric2 form = point->information;
    float whole = (form.columns + form.rows) * an_cells_dot(way, way);
    return an_flush(an_cells_dot(an_symmetric2_apply(form, way), way)) / (whole + 1e-6f);
}

/* Boards look the same after a step along them, and so say that nothing has moved that way. That
   hides the stride, unless they lie across the walk. */
static bool has_boards(const Problem *problem) {
    static const float LEFTS[] = {-1.0f, -0.6f, -0.27f, 0.0f,
                                  0.27f, 0.6f,  1.0f}; /* by 15 degrees */
    for (int32_t way = 0; way < AN_COUNT(LEFTS); way++) {
        float excess = 0.0f;
        for (const Point *point = problem->points; point < problem->points + problem->count;
             point++)
            if (point->is_tracked) excess += share_along(point, LEFTS[way]) - LEAST_ALONG;
        if (excess < 0.0f) return true;
    }
    return false;
}

static void track(Problem *problem, AnCells offset) {
    const AnPyramid *from = &problem->from->pyramid, *to = &problem->to->pyramid;
    for (Point *point = problem->points; point < problem->points + problem->count; point++) {
        point->place =
            (AnCells){point->expected.column + offset.column, point->expected.row + offset.row};
        point->is_tracked =
            an_flow_track(from, to, point->column, point->row, &point->place, &point->information);
    }
}

typedef struct {
    float matrix[DOF][DOF], vector[DOF];
    int32_t inliers;
} Equations;

/* `change` is the latest solution, by which each point's weight falls as it disagrees. */
static void add_point(Equations *equations, const Point *point, const float change[DOF],
                      float tolerance, bool is_weighted) {
    AnCells miss = {point->place.column - point->expected.column,
                    point->place.row - point->expected.row};
    AnCells left = miss;
    for (int32_t i = 0; i < DOF; i++)
        left.column -= point->by[i].column * change[i], left.row -= point->by[i].row * change[i];
    left.column = an_coarsen(left.column), left.row = an_coarsen(left.row);
    AnShiftInformation own = {point->information, {0.0f, 0.0f}};
    AnSymmetric2 form =
        an_shift_add_noise(own, an_symmetric2_isotropic(tolerance * tolerance)).information;
    float doubt = 1.0f + 0.25f * an_max(an_cells_dot(an_symmetric2_apply(form, left), left), 0.0f);
    float weight = is_weighted ? 1.0f / doubt : 1.0f;
    equations->inliers += doubt < 2.0f;
    for (int32_t i = 0; i < DOF; i++) {
        AnCells weighted = an_symmetric2_apply(form, point->by[i]);
        weighted.column = an_coarsen(weight * weighted.column);
        weighted.row = an_coarsen(weight * weighted.row);
        equations->vector[i] += an_cells_dot(weighted, miss);
        for (int32_t j = 0; j <= i; j++)
            equations->matrix[i][j] += an_cells_dot(weighted, point->by[j]);
    }
}

/* Improves the error. Returns whether the points determine it. */
static bool fit(const Problem *problem, AnCameraPose *error) {
    float change[DOF] = {0.0f};
    Equations equations;
    for (int32_t round = 0; round < AN_COUNT(TOLERANCES); round++) {
        an_clear(&equations, sizeof equations);
        for (int32_t i = 0; i < DOF; i++) {
            float step_spread = problem->is_floor ? STEP_SPREAD : NO_STEP_SPREAD;
            float spread = i == AN_X || i == AN_Y ? step_spread : TURN_SPREAD;
            equations.matrix[i][i] = 1.0f / an_square(spread);
            equations.vector[i] = -equations.matrix[i][i] * error->at[i];
        }
        for (int32_t i = 0; i < problem->count; i++)
            if (problem->points[i].is_tracked)
                add_point(&equations, &problem->points[i], change, TOLERANCES[round], round > 0);
        if (!an_cholesky(equations.matrix[0], DOF)) return false;
        an_cholesky_solve(equations.matrix[0], DOF, equations.vector);
        for (int32_t i = 0; i < DOF; i++)
            change[i] = an_coarsen(an_clamp(equations.vector[i], -0.3f, 0.3f));
    }
    bool is_determined = equations.inliers >= FEWEST_INLIERS;
    for (int32_t i = 0; i < DOF; i++) {
        error->at[i] += change[i];
        /* The factor's diagonal is the inverse of a deviation, given the later unknowns. */
        bool must_be_known = i < AN_X || (i == AN_YAW && !problem->is_floor);
        if (must_be_known) is_determined &= equations.matrix[i][i] > 1.0f / USEFUL_SPREAD;
    }
    if (!problem->is_floor) return is_determined;
    float step_covariances[DOF] = {[AN_X] = 1.0f};
    an_cholesky_solve(equations.matrix[0], DOF, step_covariances);
    return is_determined && step_covariances[AN_X] < an_square(USEFUL_STEP_SPREAD);
}

static AnPose camera_place(const AnFlowFrame *frame) {
    const AnView *view = &frame->view;
    return an_pose_compose(frame->odometry, (AnPose){view->x, view->y, view->pan});
}

void an_flow_frame_make(AnFlowFrame *kept, const AnCamera *camera, const AnPosedFrame *frame) {
    bool is_sound = an_pyramid_build(&kept->pyramid, camera, frame->image);
    kept->width = is_sound ? frame->image->width : 0;
    kept->height = frame->image->height;
    kept->view = frame->view;
    kept->odometry = frame->odometry;
}

bool an_egomotion(const AnFlowFrame *from, const AnFlowFrame *to, const AnCamera *camera,
                  AnSceneDepth scene, AnCameraPose *error) {
    an_clear(error, sizeof *error);
    AnProjection earlier;
    if (!from->width || from->width != to->width || from->height != to->height ||
        !an_projection_init(&earlier, camera, &from->view, from->width, from->height))
        return false;
    Problem problem;
    problem.camera = camera, problem.from = from, problem.to = to;
    problem.step = an_pose_between(camera_place(from), camera_place(to));
    problem.arm = an_pose_between((AnPose){0.0f, 0.0f, from->view.pan},
                                  (AnPose){from->view.x, from->view.y, 0.0f});
    problem.is_floor = scene.is_floor, problem.count = 0;
    choose_points(&problem, &earlier, scene);
    if (problem.count < FEWEST_INLIERS) return false;

    bool is_determined = false;
    for (int32_t pass = 0; pass < PASSES; pass++) {
        linearize(&problem, error);
        track(&problem, pass ? (AnCells){0.0f, 0.0f} : coarse_offset(&problem));
        is_determined = fit(&problem, error);
    }
    is_determined = is_determined && !(scene.is_floor && has_boards(&problem));
    if (!is_determined) an_clear(error, sizeof *error);
    return is_determined;
}
