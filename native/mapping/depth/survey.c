#include "native/mapping/depth/survey.h"

#include "native/base/bytes.h"
#include "native/base/matrix.h"

#define TIE_STEPS 3
#define TIE_REACH 1.0f /* cells, per step */
#define LEAST_LIKENESS 0.8f
#define DEPTH_STEPS 2
#define NEARNESS_DAMPING 4.0f
#define LONGEST_STEP_M 0.3f
#define LONGEST_TURN 0.15f
/* Ties share their panoramas' errors, so together they say less than they seem to. */
#define TRUST 0.2f

static AnOutlook outlook_of(const AnSurvey *survey, int32_t spot, int32_t neighbour) {
    const AnSpot *other = &survey->spots[survey->stations[spot].neighbours[neighbour]];
    return an_outlook_from(&survey->spots[spot], other, survey->panorama);
}

void an_survey_tie(const AnSurvey *survey, int32_t spot, int32_t neighbour, int32_t band,
                   int32_t patch, AnSurface guess) {
    AnStation *station = &survey->stations[spot];
    AnTie *tie = &station->ties[band][patch][neighbour];
    an_clear(tie, sizeof *tie);
    if (neighbour == 0) station->best_likeness[band][patch] = 0.0f;
    AnOutlook outlook = outlook_of(survey, spot, neighbour);
    AnWarp warp;
    an_outlook_aim(&outlook, band, patch);
    if (!an_outlook_warp(&outlook, guess, &warp)) return;
    AnPatchMatch match;
    AnPull pull;
    AnCells shift;
    for (int step = 0; step < TIE_STEPS; step++) {
        if (!an_patch_match(outlook.spot, &warp, &outlook.grid, AN_BRIGHTEST, AN_EVERY_CELL,
                            &match))
            return;
        pull = an_patch_pull(&match, an_round_form(0.0f));
        shift = an_pull_loosen(pull, an_round_form(TIE_REACH * TIE_REACH)).pull;
        warp.middle.column += shift.column = an_clamp(shift.column, -TIE_REACH, TIE_REACH);
        warp.middle.row += shift.row = an_clamp(shift.row, -TIE_REACH, TIE_REACH);
    }
    float likeness = an_patch_likeness(&match, an_patch_residual(&match, shift));
    if (likeness < LEAST_LIKENESS) return;
    tie->at = warp.middle;
    tie->information = pull.information;
    if (likeness < station->best_likeness[band][patch]) return;
    station->best_likeness[band][patch] = likeness;
    station->nearness[band][patch] = guess.nearness;
}

void an_survey_begin(const AnSurvey *survey) {
    int32_t size = 3 * survey->count;
    an_clear(survey->equations->matrix, (size_t)(size * size) * sizeof(float));
    an_clear(survey->equations->vector, sizeof survey->equations->vector);
}

/* A tie, linearized: its weight falls as it disagrees with the poses. */
typedef struct {
    AnWarp warp;
    AnPull pull;
    int32_t other;
} Link;

static bool link_tie(const AnOutlook *outlook, const AnTie *tie, float nearness, float tolerance,
                     Link *link) {
    AnSurface surface = {nearness, 0.0f, 0.0f};
    if (tie->information.columns + tie->information.rows <= 0.0f) return false;
    if (!an_outlook_warp(outlook, surface, &link->warp)) return false;
    AnCells miss = {tie->at.column - link->warp.middle.column, tie->at.row - link->warp.middle.row};
    miss.column = an_coarsen(an_wrap(miss.column * AN_COLUMN_ANGLE) * (1.0f / AN_COLUMN_ANGLE));
    miss.row = an_coarsen(miss.row);
    AnPull own = {tie->information, an_form_apply(tie->information, miss)};
    own = an_pull_loosen(own, an_round_form(tolerance * tolerance));
    float doubt = 1.0f + 0.25f * an_max(an_cells_dot(own.pull, miss), 0.0f);
    float weight = an_coarsen(TRUST / (doubt * doubt));
    AnPull pull = {{weight * own.information.columns, weight * own.information.mixed,
                    weight * own.information.rows},
                   {weight * own.pull.column, weight * own.pull.row}};
    link->pull = pull;
    return true;
}

/* The equations of one patch, over the poses of its spot and then of the neighbours. */
enum { LOCAL = 3 * (1 + AN_NEIGHBOURS) };
typedef struct {
    float matrix[LOCAL][LOCAL], vector[LOCAL];
} Local;

/* `by_depth` gets how the poses' equations depend on the patch's nearness. */
static void add_link(Local *local, const Link *link, AnPose apart, float by_depth[LOCAL]) {
    const AnCells *other = &link->warp.by_vantage[AN_X];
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
        AnCells weighted = an_form_apply(link->pull.information, by[i]);
        weighted.column = an_coarsen(weighted.column), weighted.row = an_coarsen(weighted.row);
        local->vector[row] += an_cells_dot(link->pull.pull, by[i]);
        by_depth[row] += an_cells_dot(weighted, link->warp.by_nearness);
        for (int j = 0; j <= i; j++)
            local->matrix[row][j < 3 ? j : 3 * link->other + j] += an_cells_dot(weighted, by[j]);
    }
}

static void add_patch(const AnSurvey *survey, int32_t spot, const AnOutlook *outlooks,
                      float tolerance, Local *local) {
    AnStation *station = &survey->stations[spot];
    int32_t band = outlooks->band, patch = outlooks->patch, count = 0;
    float *nearness = &station->nearness[band][patch], information = 1.0f, pull = 0.0f;
    Link links[AN_NEIGHBOURS];
    for (int step = 0; step < DEPTH_STEPS; step++) {
        count = 0, information = NEARNESS_DAMPING * TRUST, pull = 0.0f;
        for (int32_t i = 0; i < station->neighbour_count; i++) {
            Link *link = &links[count];
            if (!link_tie(&outlooks[i], &station->ties[band][patch][i], *nearness, tolerance, link))
                continue;
            AnCells by = link->warp.by_nearness;
            information +=
                an_max(an_cells_dot(an_form_apply(link->pull.information, by), by), 0.0f);
            pull += an_cells_dot(link->pull.pull, by);
            link->other = i, count++;
        }
        *nearness = an_coarsen(an_clamp(*nearness + an_flush(pull) / information, -2.0f, 10.0f));
    }
    if (!count) return;
    float by_depth[LOCAL] = {0.0f};
    for (const Link *link = links; link < links + count; link++) {
        AnPose own = survey->spots[spot].pose;
        AnPose other = survey->spots[station->neighbours[link->other]].pose;
        AnPose apart = {an_coarsen(other.x - own.x), an_coarsen(other.y - own.y), 0.0f};
        add_link(local, link, apart, by_depth);
    }
    /* Schur's complement: the depth is free to follow the poses. */
    for (int i = 0; i < LOCAL; i++) {
        float share = an_flush((by_depth[i] = an_flush(by_depth[i])) / information);
        local->vector[i] -= share * an_flush(pull);
        for (int j = 0; j <= i; j++) local->matrix[i][j] -= share * by_depth[j];
    }
}

void an_survey_add(const AnSurvey *survey, int32_t spot, int32_t band, float tolerance) {
    const AnStation *station = &survey->stations[spot];
    if (!station->neighbour_count) return;
    AnOutlook outlooks[AN_NEIGHBOURS];
    Local local;
    an_clear(&local, sizeof local);
    for (int32_t i = 0; i < station->neighbour_count; i++)
        outlooks[i] = outlook_of(survey, spot, i);
    for (int32_t patch = 0; patch < AN_PATCHES; patch++) {
        if (station->best_likeness[band][patch] == 0.0f) continue;
        for (int32_t i = 0; i < station->neighbour_count; i++)
            an_outlook_aim(&outlooks[i], band, patch);
        add_patch(survey, spot, outlooks, tolerance, &local);
    }
    int32_t size = 3 * survey->count, places[LOCAL];
    for (int32_t i = 0; i < 3 * (1 + station->neighbour_count); i++) {
        places[i] = 3 * (i < 3 ? spot : station->neighbours[i / 3 - 1]) + i % 3;
        survey->equations->vector[places[i]] += local.vector[i];
        for (int32_t j = 0; j <= i; j++) {
            int32_t row = an_max_int(places[i], places[j]),
                    column = an_min_int(places[i], places[j]);
            survey->equations->matrix[row * size + column] += local.matrix[i][j];
        }
    }
}

void an_survey_solve(const AnSurvey *survey) {
    int32_t size = 3 * survey->count;
    float *matrix = survey->equations->matrix, *vector = survey->equations->vector;
    for (int32_t i = 0; i < size; i++) {
        const AnStation *station = &survey->stations[i / 3];
        AnPose stated = station->stated, pose = survey->spots[i / 3].pose;
        float offsets[3] = {stated.x - pose.x, stated.y - pose.y,
                            an_wrap(stated.heading - pose.heading)};
        float information = 1.0f / an_square(i % 3 < 2 ? station->spread_m : station->spread_turn);
        /* The small share on top outweighs the rounding of the sums. */
        matrix[i * size + i] = matrix[i * size + i] * 1.00001f + information;
        vector[i] = an_flush(vector[i] + information * offsets[i % 3]);
    }
    if (!an_cholesky(matrix, size)) return;
    an_cholesky_solve(matrix, size, vector);
    for (int32_t i = 0; i < survey->count; i++, vector += 3) {
        AnPose pose = survey->spots[i].pose;
        pose.x += an_clamp(vector[0], -LONGEST_STEP_M, LONGEST_STEP_M);
        pose.y += an_clamp(vector[1], -LONGEST_STEP_M, LONGEST_STEP_M);
        pose.heading += an_clamp(vector[2], -LONGEST_TURN, LONGEST_TURN);
        survey->spots[i].pose = an_pose_sanitize(&pose);
    }
}
