#include "native/matching/alignment.h"

#include "native/base/bytes.h"
#include "native/matching/visibility.h"
#include "native/matching/patch.h"

/* Seven by three, which is what a frame from the spot itself holds. A quick alignment takes fewer.
 */
#define MOST_PATCHES 21
#define MOST_QUICK_PATCHES 16
/* In cells. Patches that are less than half in view say little and cost as much, so they are left
   out. */
#define MARGIN -0.1f
/* The deviation of a patch's place in the frame from causes that are not modelled. */
#define SHIFT_NOISE_CELLS 0.1f
/* The roll's deviation as a share of the tilt's: a head nods more than it leans. */
#define ROLL_SHARE 0.6f
/* The linearization holds for about a cell, so longer steps are shortened to this. */
#define LONGEST_STEP_CELLS 1.5f
/* Gradients between coarse cells are steeper than the picture's, so a plain step falls short and is
   lengthened by this factor. */
#define OVER_RELAXATION 1.25f
/* A patch counts as textured if its variance is this many times that of noise. */
#define CLEAR_CONTRAST 6.0f
/* The score of one patch in a perfect match, in nats. */
#define FLAWLESS 3.5f
/* A patch within this many brightness levels of white counts as saturated. */
#define SATURATED_LEVELS 5.0f
/* However bright the frame, levels below this are never taken to be saturated. */
#define DIMMEST_CEILING 128
/* In the misfit, an edge does not slide along itself, and a passer-by counts for two deviations. */
#define MISFIT_DAMPING 0.05f
#define MOST_MISFIT_SQUARED 4.0f

/* A patch's mean brightness and tint are evidence too, and all that a bare wall has. Light seldom
   changes evenly, so they may differ by these variances (in levels squared) and count little. */
#define LEVEL_VARIANCE 6.0f
#define TINT_VARIANCE 3.0f
#define TINT_WEIGHT 0.4f
/* The most that a saturated patch can add, in nats: white matches any other white. */
#define SATURATED_SCORE 0.2f

typedef struct {
    AnPatchMatch match;
    AnShiftInformation evidence;
    AnSymmetric2 shift_noise;
    AnWarp warp;
    float red, blue; /* the frame's tint against the spot's */
    float log_odds;
    bool has_tint;
    bool is_saturated; /* it then agrees with any assumed light */
} Patch;

typedef struct {
    float matrix[AN_CAMERA_DOF][AN_CAMERA_DOF]; /* its lower triangle */
    float vector[AN_CAMERA_DOF];
} Equations;

AnAlignment an_alignment_start(AnCameraPose camera_pose, float light) {
    AnAlignment alignment = {
        .camera_pose = camera_pose, .light = light, .last_step = LONGEST_STEP_CELLS};
    return alignment;
}

static AnSymmetric2 shift_noise_of(const AnSpot *spot, const AnWarp *warp) {
    float spread =
        (float)spot->inverse_depth_spread[warp->band][warp->patch] * AN_INVERSE_DEPTH_STEP;
    float column = an_coarsen(spread * warp->by_inverse_depth.column);
    float row = an_coarsen(spread * warp->by_inverse_depth.row);
    AnSymmetric2 shift_noise = {SHIFT_NOISE_CELLS * SHIFT_NOISE_CELLS + column * column,
                                column * row, SHIFT_NOISE_CELLS * SHIFT_NOISE_CELLS + row * row};
    return shift_noise;
}

static void compare_tints(const AnSpot *spot, const AnFrameGrid *frame_grid, const AnWarp *warp,
                          Patch *patch) {
    const uint8_t *right = an_warp_tint(warp, frame_grid, 0),
                  *left = an_warp_tint(warp, frame_grid, 1);
    uint8_t(*own)[2] = &spot->tint[warp->band][2 * warp->patch];
    patch->has_tint = right && left && own[0][0] != AN_UNSEEN && own[1][0] != AN_UNSEEN;
    if (!patch->has_tint) return;
    patch->red = 0.5f * (float)(right[0] + left[0] - own[0][0] - own[1][0]);
    patch->blue = 0.5f * (float)(right[1] + left[1] - own[0][1] - own[1][1]);
}

static int32_t compare_patches(const AnSpot *spot, const AnFrameGrid *frame_grid,
                               const AnAlignment *alignment, bool is_thorough,
                               Patch patches[MOST_PATCHES]) {
    int32_t count = 0;
    int32_t ceiling = an_max_int(AN_BRIGHTEST - an_round(alignment->light), DIMMEST_CEILING);
    float saturated = (float)an_min_int(ceiling, AN_BRIGHTEST) - SATURATED_LEVELS;
    AnDensity density = is_thorough ? AN_EVERY_CELL : AN_EVERY_OTHER_CELL;
    AnVisiblePatches visible;
    an_visible_patches(&visible, spot, &alignment->camera_pose, &frame_grid->grid, MARGIN);
    visible.kept = an_min_int(visible.count, is_thorough ? MOST_PATCHES : MOST_QUICK_PATCHES);
    while (count < MOST_PATCHES && an_next_patch(&visible, &patches[count].warp)) {
        Patch *patch = &patches[count];
        const AnWarp *warp = &patch->warp;
        if (!an_patch_match(spot, warp, &frame_grid->grid, ceiling, density, &patch->match))
            continue;
        patch->is_saturated = patch->match.level > saturated;
        patch->shift_noise = shift_noise_of(spot, warp);
        patch->evidence = an_patch_information(&patch->match, patch->shift_noise);
        compare_tints(spot, frame_grid, warp, patch);
        count++;
    }
    return count;
}

/* Row i of the normal equations, as far as the diagonal. */
#define ADD_ROW(i, cells)                                                                          \
    column = columns * by[i].column + mixed * by[i].row;                                           \
    row = mixed * by[i].column + rows * by[i].row;                                                 \
    equations->vector[i] += toward_column * by[i].column + toward_row * by[i].row;                 \
    cells
#define CELL(i, j) equations->matrix[i][j] += column * by[j].column + row * by[j].row;

/* This and the two functions on shifts use plain floats and no loop, because the robot's compiler
   copies each struct that it passes, and unrolls nothing. */
static void add_patch(Equations *restrict equations, const Patch *restrict patch) {
    const AnCells *by = patch->warp.by_pose;
    const float columns = patch->evidence.information.columns,
                mixed = patch->evidence.information.mixed, rows = patch->evidence.information.rows;
    const float toward_column = patch->evidence.vector.column,
                toward_row = patch->evidence.vector.row;
    float column, row;
    ADD_ROW(0, CELL(0, 0))
    ADD_ROW(1, CELL(1, 0) CELL(1, 1))
    ADD_ROW(2, CELL(2, 0) CELL(2, 1) CELL(2, 2))
    ADD_ROW(3, CELL(3, 0) CELL(3, 1) CELL(3, 2) CELL(3, 3))
    ADD_ROW(4, CELL(4, 0) CELL(4, 1) CELL(4, 2) CELL(4, 3) CELL(4, 4))
}
AN_STATIC_ASSERT(every_row_is_added, AN_CAMERA_DOF == 5);

static void add_prior(Equations *equations, const AnPrior *prior, const AnCameraPose *camera_pose) {
    float offsets[AN_CAMERA_DOF];
    for (int i = 0; i < AN_CAMERA_DOF; i++) {
        offsets[i] = an_flush(prior->mean.at[i] - camera_pose->at[i]);
        equations->vector[i] *= prior->trust;
        for (int j = 0; j <= i; j++) equations->matrix[i][j] *= prior->trust;
    }
    offsets[AN_YAW] = an_wrap(offsets[AN_YAW]);
    for (int i = AN_TILT; i <= AN_ROLL; i++) {
        float information = 1.0f / an_square(prior->tilt_spread * (i == AN_ROLL ? ROLL_SHARE : 1));
        equations->matrix[i][i] += information;
        equations->vector[i] += information * offsets[i];
    }
    for (int i = AN_X; i < AN_CAMERA_DOF; i++)
        for (int j = AN_X; j < AN_CAMERA_DOF; j++) {
            float information = prior->information.at[i - AN_X][j - AN_X];
            equations->matrix[i][j] += information;
            equations->vector[i] += information * offsets[j];
        }
}

/* The factor's last block is that of x, y and yaw, with tilt and roll left free. */
static AnMatrix3 pose_information(const Equations *factored) {
    AnMatrix3 information;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j <= i; j++) {
            float sum = 0.0f;
            for (int k = AN_X; k <= AN_X + j; k++)
                sum += factored->matrix[AN_X + i][k] * factored->matrix[AN_X + j][k];
            information.at[i][j] = information.at[j][i] = an_flush(sum);
        }
    return information;
}

static void find_shift(const Patch *patch, const float step[AN_CAMERA_DOF], AnCells *shift) {
    const AnCells *by = patch->warp.by_pose;
    float column = by[0].column * step[0] + by[1].column * step[1] + by[2].column * step[2] +
                   by[3].column * step[3] + by[4].column * step[4];
    float row = by[0].row * step[0] + by[1].row * step[1] + by[2].row * step[2] +
                by[3].row * step[3] + by[4].row * step[4];
    shift->column = an_coarsen(column), shift->row = an_coarsen(row);
}

/* Sums over the patches, whose ratio is their mean squared shift. */
typedef struct {
    float squares, information;
} Misfit;

/* `column` and `row` are the patch's information times the shift that it asks for. */
static inline void add_misfit(Misfit *misfit, const AnSymmetric2 *form, float column, float row) {
    float sum = form->columns + form->rows, damping = MISFIT_DAMPING * an_abs(sum) + 1e-3f;
    float columns = form->columns + damping, rows = form->rows + damping;
    float square = column * (rows * column - 2.0f * form->mixed * row) + columns * row * row;
    float determinant = an_max(columns * rows - form->mixed * form->mixed, 1e-6f);
    misfit->squares += an_min(square / determinant, MOST_MISFIT_SQUARED);
    misfit->information += sum;
}

/* The patch's log odds after the camera's step has shifted it, and its own best small shift. */
static float log_odds_after(const Patch *patch, float column, float row, Misfit *misfit) {
    const AnSymmetric2 *held = &patch->evidence.information, *noise = &patch->shift_noise;
    float rest_column =
        patch->evidence.vector.column - (held->columns * column + held->mixed * row);
    float rest_row = patch->evidence.vector.row - (held->mixed * column + held->rows * row);
    add_misfit(misfit, held, an_coarsen(rest_column), an_coarsen(rest_row));
    AnCells shift = {an_coarsen(column + (noise->columns * rest_column + noise->mixed * rest_row)),
                     an_coarsen(row + (noise->mixed * rest_column + noise->rows * rest_row))};
    return an_patch_log_odds(&patch->match, an_patch_residual(&patch->match, shift));
}

static float agreement(float miss, float allowed) {
    miss = an_coarsen(miss);
    return allowed / (allowed + miss * miss) - 0.5f;
}

/* Finds the change of light that the patches share, and scores how well they share it. */
static float score_mean_levels(const Patch *patches, int32_t count, float *light) {
    float level = 0.0f, red = 0.0f, blue = 0.0f, total = 1e-6f, tinted = 1e-6f;
    for (const Patch *patch = patches; patch < patches + count; patch++) {
        float weight =
            patch->is_saturated ? 1e-4f : an_square(an_max(patch->log_odds + 0.3f, 0.03f));
        level += weight * patch->match.light, total += weight;
        if (patch->has_tint)
            red += weight * patch->red, blue += weight * patch->blue, tinted += weight;
    }
    *light = level = an_coarsen(level / total), red /= tinted, blue /= tinted;
    float score = 0.0f;
    for (const Patch *patch = patches; patch < patches + count; patch++) {
        const AnPatchMatch *match = &patch->match;
        float own = agreement(match->light - level,
                              LEVEL_VARIANCE + 0.05f * match->contrast + match->noise);
        float allowed = TINT_VARIANCE + match->noise;
        if (patch->has_tint)
            own += TINT_WEIGHT *
                   (agreement(patch->red - red, allowed) + agreement(patch->blue - blue, allowed));
        score += match->area * (patch->is_saturated ? an_min(own, SATURATED_SCORE) : own);
    }
    return score;
}

void an_align(const AnSpot *spot, const AnFrameGrid *frame_grid, const AnPrior *prior,
              AnAlignment *alignment) {
    Patch patches[MOST_PATCHES];
    int32_t count = compare_patches(spot, frame_grid, alignment, prior->is_thorough, patches);
    Equations equations;
    an_clear(&equations, sizeof equations);
    for (int32_t i = 0; i < count; i++) add_patch(&equations, &patches[i]);
    add_prior(&equations, prior, &alignment->camera_pose);

    alignment->score = alignment->area = alignment->clear_area = alignment->last_step = 0.0f;
    alignment->steps++;
    alignment->information = prior->information;
    alignment->yaw_spread = AN_START_SPACING;
    if (!count || !an_cholesky(equations.matrix[0], AN_CAMERA_DOF)) return;
    float *step = equations.vector;
    an_cholesky_solve(equations.matrix[0], AN_CAMERA_DOF, step);
    alignment->information = pose_information(&equations);
    alignment->yaw_spread = 1.0f / equations.matrix[AN_YAW][AN_YAW];

    AnCells shifts[MOST_PATCHES];
    float squares = 0.0f;
    for (int i = 0; i < AN_CAMERA_DOF; i++) step[i] = an_clamp(step[i], -100.0f, 100.0f);
    for (int32_t i = 0; i < count; i++) {
        find_shift(&patches[i], step, &shifts[i]);
        squares += an_square(shifts[i].column) + an_square(shifts[i].row);
    }
    float stride = an_sqrt(squares / (float)count);
    float share = LONGEST_STEP_CELLS / an_max(stride, LONGEST_STEP_CELLS);
    alignment->last_step = share * stride;
    for (int i = 0; i < AN_CAMERA_DOF; i++)
        alignment->camera_pose.at[i] =
            an_flush(alignment->camera_pose.at[i] + OVER_RELAXATION * share * step[i]);
    alignment->camera_pose.at[AN_YAW] = an_wrap(alignment->camera_pose.at[AN_YAW]);

    Misfit misfit = {0.0f, 0.0f};
    for (int32_t i = 0; i < count; i++) {
        patches[i].log_odds =
            log_odds_after(&patches[i], share * shifts[i].column, share * shifts[i].row, &misfit);
        alignment->score += patches[i].log_odds;
        const AnPatchMatch *match = &patches[i].match;
        alignment->area += match->area;
        if (match->contrast > CLEAR_CONTRAST * match->noise) alignment->clear_area += match->area;
    }
    alignment->misfit = an_sqrt(misfit.squares / an_max(misfit.information, 1e-3f));
    alignment->score += score_mean_levels(patches, count, &alignment->light);
}

void an_align_fully(const AnSpot *spot, const AnFrameGrid *frame_grid, const AnPrior *prior,
                    int32_t steps, AnAlignment *alignment) {
    for (; steps > 0 && alignment->last_step > AN_SETTLED_CELLS; steps--)
        an_align(spot, frame_grid, prior, alignment);
}

void an_align_around(const AnSpot *spot, const AnFrameGrid *frame_grid, const AnPrior *prior,
                     int32_t starts, int32_t steps, AnAlignment *alignment) {
    AnAlignment start = *alignment;
    for (int32_t i = 0; i < starts; i++) {
        AnAlignment tried = start;
        tried.camera_pose.at[AN_YAW] += (float)an_zigzag(i) * AN_START_SPACING;
        an_align(spot, frame_grid, prior, &tried);
        if (i == 0 || tried.score > alignment->score) *alignment = tried;
    }
    alignment->steps = start.steps + starts;
    an_align_fully(spot, frame_grid, prior, steps, alignment);
}

float an_alignment_fit(const AnAlignment *alignment) {
    /* A few patches can fit by chance. */
    return an_clamp(alignment->score / (FLAWLESS * (alignment->area + 2.0f)), 0.0f, 1.0f);
}
