#include "native/mapping/depth/bundle.h"

#include "native/base/bytes.h"
#include "native/base/matrix.h"

/* A tie point is refined in this many steps, each of at most TIE_REACH cells. */
#define TIE_STEPS 3
#define TIE_REACH 1.0f /* cells, per step */
/* A patch that matches with lower log odds (nats) gives no tie point. */
#define LEAST_LOG_ODDS 0.8f
/* Gauss-Newton steps on a patch's own depth, before it is eliminated from the equations. */
#define DEPTH_STEPS 2
/* In square metres: the information that keeps an unmeasured inverse depth from running off. */
#define INVERSE_DEPTH_DAMPING 4.0f
/* One iteration moves a spot by at most this, in metres and radians, so that it stays near where it
   was linearized. */
#define LONGEST_STEP_M 0.3f
#define LONGEST_TURN 0.15f
/* Ties share their panoramas' errors, so together they say less than they seem to. */
#define TRUST 0.2f

static AnReprojection reprojection_of(const AnBundle *bundle, int32_t spot, int32_t neighbour) {
    const AnSpot *other = &bundle->spots[bundle->bundle_spots[spot].neighbours[neighbour]];
    return an_reprojection_from(&bundle->spots[spot], other, bundle->panorama);
}

void an_bundle_tie(const AnBundle *bundle, int32_t spot, int32_t neighbour, int32_t band,
                   int32_t patch, AnSurface initial) {
    AnBundleSpot *bundle_spot = &bundle->bundle_spots[spot];
    AnTiePoint *tie = &bundle_spot->ties[band][patch][neighbour];
    an_clear(tie, sizeof *tie);
    if (neighbour == 0) bundle_spot->best_log_odds[band][patch] = 0.0f;
    AnReprojection reprojection = reprojection_of(bundle, spot, neighbour);
    AnWarp warp;
    an_reprojection_select(&reprojection, band, patch);
    if (!an_reprojection_warp(&reprojection, initial, &warp)) return;
    AnPatchMatch match;
    AnShiftInformation evidence;
    AnCells shift;
    for (int step = 0; step < TIE_STEPS; step++) {
        if (!an_patch_match(reprojection.spot, &warp, &reprojection.grid, AN_BRIGHTEST,
                            AN_EVERY_CELL, &match))
            return;
        evidence = an_patch_information(&match, an_symmetric2_isotropic(0.0f));
        shift = an_shift_add_noise(evidence, an_symmetric2_isotropic(TIE_REACH * TIE_REACH)).vector;
        warp.middle.column += shift.column = an_clamp(shift.column, -TIE_REACH, TIE_REACH);
        warp.middle.row += shift.row = an_clamp(shift.row, -TIE_REACH, TIE_REACH);
    }
    float log_odds = an_patch_log_odds(&match, an_patch_residual(&match, shift));
    if (log_odds < LEAST_LOG_ODDS) return;
    tie->at = warp.middle;
    tie->information = evidence.information;
    if (log_odds < bundle_spot->best_log_odds[band][patch]) return;
    bundle_spot->best_log_odds[band][patch] = log_odds;
    bundle_spot->inverse_depth[band][patch] = initial.inverse_depth;
}

void an_bundle_begin(const AnBundle *bundle) {
    int32_t size = 3 * bundle->count;
    an_clear(bundle->equations->matrix, (size_t)(size * size) * sizeof(float));
    an_clear(bundle->equations->vector, sizeof bundle->equations->vector);
}

/* A tie, linearized: its weight falls as it disagrees with the poses. */
typedef struct {
    AnWarp warp;
    AnShiftInformation evidence;
    int32_t other;
} Link;

static bool link_tie(const AnReprojection *reprojection, const AnTiePoint *tie, float inverse_depth,
                     float tolerance, Link *link) {
    AnSurface surface = {inverse_depth, 0.0f, 0.0f};
    if (tie->information.columns + tie->information.rows <= 0.0f) return false;
    if (!an_reprojection_warp(reprojection, surface, &link->warp)) return false;
    AnCells miss = {tie->at.column - link->warp.middle.column, tie->at.row - link->warp.middle.row};
    miss.column = an_coarsen(an_wrap(miss.column * AN_COLUMN_ANGLE) * (1.0f / AN_COLUMN_ANGLE));
    miss.row = an_coarsen(miss.row);
    AnShiftInformation own = {tie->information, an_symmetric2_apply(tie->information, miss)};
    own = an_shift_add_noise(own, an_symmetric2_isotropic(tolerance * tolerance));
    float doubt = 1.0f + 0.25f * an_max(an_cells_dot(own.vector, miss), 0.0f);
    float weight = an_coarsen(TRUST / (doubt * doubt));
    AnShiftInformation evidence = {{weight * own.information.columns,
                                    weight * own.information.mixed, weight * own.information.rows},
                                   {weight * own.vector.column, weight * own.vector.row}};
    link->evidence = evidence;
    return true;
}

/* The equations of one patch, over the poses of its spot and then of the neighbours. */
enum { LOCAL = 3 * (1 + AN_NEIGHBOURS) };
typedef struct {
    float matrix[LOCAL][LOCAL], vector[LOCAL];
} Local;

/* `by_depth` gets how the poses' equations depend on the patch's inverse depth. */
static void add_link(Local *local, const Link *link, AnPose apart, float by_depth[LOCAL]) {
    const AnCells *other = &link->warp.by_pose[AN_X];
    /* Moving the patch's own spot is moving the other the opposite way, round the first. */
    AnCells by[6] = {
        {-other[0].column, -other[0].row},
        {-other[1].column, -other[1].row},
        {an_coarsen(other[0].column * apart.y - other[1].column * apart.x) - other[2].column,
         an_coarsen(other[0].row * apart.y - other[1].row * apart.x)},
        other[0],
        other[1],
        other[2]};
    for (int i = 0; i < 6; i++) {
        int32_t row = i < 3 ? i : 3 * link->other + i;
        AnCells weighted = an_symmetric2_apply(link->evidence.information, by[i]);
        weighted.column = an_coarsen(weighted.column), weighted.row = an_coarsen(weighted.row);
        local->vector[row] += an_cells_dot(link->evidence.vector, by[i]);
        by_depth[row] += an_cells_dot(weighted, link->warp.by_inverse_depth);
        for (int j = 0; j <= i; j++)
            local->matrix[row][j < 3 ? j : 3 * link->other + j] += an_cells_dot(weighted, by[j]);
    }
}

static void add_patch(const AnBundle *bundle, int32_t spot, const AnReprojection *reprojections,
                      float tolerance, Local *local) {
    AnBundleSpot *bundle_spot = &bundle->bundle_spots[spot];
    int32_t band = reprojections->band, patch = reprojections->patch, count = 0;
    float *inverse_depth = &bundle_spot->inverse_depth[band][patch], information = 1.0f,
          evidence = 0.0f;
    Link links[AN_NEIGHBOURS];
    for (int step = 0; step < DEPTH_STEPS; step++) {
        count = 0, information = INVERSE_DEPTH_DAMPING * TRUST, evidence = 0.0f;
        for (int32_t i = 0; i < bundle_spot->neighbour_count; i++) {
            Link *link = &links[count];
            if (!link_tie(&reprojections[i], &bundle_spot->ties[band][patch][i], *inverse_depth,
                          tolerance, link))
                continue;
            AnCells by = link->warp.by_inverse_depth;
            information +=
                an_max(an_cells_dot(an_symmetric2_apply(link->evidence.information, by), by), 0.0f);
            evidence += an_cells_dot(link->evidence.vector, by);
            link->other = i, count++;
        }
        *inverse_depth =
            an_coarsen(an_clamp(*inverse_depth + an_flush(evidence) / information, -2.0f, 10.0f));
    }
    if (!count) return;
    float by_depth[LOCAL] = {0.0f};
    for (const Link *link = links; link < links + count; link++) {
        AnPose own = bundle->spots[spot].pose;
        AnPose other = bundle->spots[bundle_spot->neighbours[link->other]].pose;
        AnPose apart = {an_coarsen(other.x - own.x), an_coarsen(other.y - own.y), 0.0f};
        add_link(local, link, apart, by_depth);
    }
    /* Schur's complement: the depth is free to follow the poses. */
    for (int i = 0; i < LOCAL; i++) {
        float share = an_flush((by_depth[i] = an_flush(by_depth[i])) / information);
        local->vector[i] -= share * an_flush(evidence);
        for (int j = 0; j <= i; j++) local->matrix[i][j] -= share * by_depth[j];
    }
}

void an_bundle_add(const AnBundle *bundle, int32_t spot, int32_t band, float tolerance) {
    const AnBundleSpot *bundle_spot = &bundle->bundle_spots[spot];
    if (!bundle_spot->neighbour_count) return;
    AnReprojection reprojections[AN_NEIGHBOURS];
    Local local;
    an_clear(&local, sizeof local);
    for (int32_t i = 0; i < bundle_spot->neighbour_count; i++)
        reprojections[i] = reprojection_of(bundle, spot, i);
    for (int32_t patch = 0; patch < AN_PATCHES; patch++) {
        if (bundle_spot->best_log_odds[band][patch] == 0.0f) continue;
        for (int32_t i = 0; i < bundle_spot->neighbour_count; i++)
            an_reprojection_select(&reprojections[i], band, patch);
        add_patch(bundle, spot, reprojections, tolerance, &local);
    }
    int32_t size = 3 * bundle->count, places[LOCAL];
    for (int32_t i = 0; i < 3 * (1 + bundle_spot->neighbour_count); i++) {
        places[i] = 3 * (i < 3 ? spot : bundle_spot->neighbours[i / 3 - 1]) + i % 3;
        bundle->equations->vector[places[i]] += local.vector[i];
        for (int32_t j = 0; j <= i; j++) {
            int32_t row = an_max_int(places[i], places[j]),
                    column = an_min_int(places[i], places[j]);
            bundle->equations->matrix[row * size + column] += local.matrix[i][j];
        }
    }
}

void an_bundle_solve(const AnBundle *bundle) {
    int32_t size = 3 * bundle->count;
    float *matrix = bundle->equations->matrix, *vector = bundle->equations->vector;
    for (int32_t i = 0; i < size; i++) {
        const AnBundleSpot *bundle_spot = &bundle->bundle_spots[i / 3];
        AnPose stated = bundle_spot->stated, pose = bundle->spots[i / 3].pose;
        float offsets[3] = {stated.x - pose.x, stated.y - pose.y,
                            an_wrap(stated.heading - pose.heading)};
        float information =
            1.0f / an_square(i % 3 < 2 ? bundle_spot->spread_m : bundle_spot->spread_turn);
        /* The small share on top outweighs the rounding of the sums. */
        matrix[i * size + i] = matrix[i * size + i] * 1.00001f + information;
        vector[i] = an_flush(vector[i] + information * offsets[i % 3]);
    }
    if (!an_cholesky(matrix, size)) return;
    an_cholesky_solve(matrix, size, vector);
    for (int32_t i = 0; i < bundle->count; i++, vector += 3) {
        AnPose pose = bundle->spots[i].pose;
        pose.x += an_clamp(vector[0], -LONGEST_STEP_M, LONGEST_STEP_M);
        pose.y += an_clamp(vector[1], -LONGEST_STEP_M, LONGEST_STEP_M);
        pose.heading += an_clamp(vector[2], -LONGEST_TURN, LONGEST_TURN);
        bundle->spots[i].pose = an_pose_sanitize(&pose);
    }
}
