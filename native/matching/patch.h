/* Compares one of a spot's patches with the samples at the place where it should appear. The mean
   of each is removed first, so a change of light does not matter. Variances are in squared
   brightness levels per cell. */
#ifndef AN_MATCHING_PATCH_H
#define AN_MATCHING_PATCH_H

#include "native/matching/warp.h"

/* A symmetric matrix over shifts in columns and rows. */
typedef struct {
    float columns, mixed, rows;
} AnSymmetric2;

typedef struct {
    float area;     /* the share of its cells that both have seen */
    float contrast; /* the mean variance of the two */
    float residual; /* the variance of their difference */
    float noise;    /* as much of that as even a true match has */
    float light;    /* by how much the samples are brighter */
    float level;    /* the spot's mean */
    /* After a shift s of the samples the residual is: residual + 2 slope s + s curvature s. */
    AnCells slope;
    AnSymmetric2 curvature;
} AnPatchMatch;

/* Neighbouring cells are strongly correlated, so sampling a chessboard of them loses little. */
typedef enum { AN_EVERY_CELL = 1, AN_EVERY_OTHER_CELL = 2 } AnDensity;

/* `ceiling` is the spot's level at which the samples saturate. False if too little is seen. */
bool an_patch_match(const AnSpot *spot, const AnWarp *warp, const AnGrid *grid, int32_t ceiling,
                    AnDensity density, AnPatchMatch *match);
/* The log odds that the two show the same: -0.7 for unrelated textures, 0 for none, up to 4. */
float an_patch_log_odds(const AnPatchMatch *match, float residual);
float an_patch_residual(const AnPatchMatch *match, AnCells shift);

/* A Gaussian over the patch's shift, in information form: the inverse covariance, and that times
   the mean. */
typedef struct {
    AnSymmetric2 information;
    AnCells vector;
} AnShiftInformation;

/* `shift_noise` is the covariance of shifts that are not due to the camera, such as those of a
   wrong depth. */
AnShiftInformation an_patch_information(const AnPatchMatch *match, AnSymmetric2 shift_noise);
/* Widens the Gaussian by adding `shift_noise` to its covariance. */
AnShiftInformation an_shift_add_noise(AnShiftInformation evidence, AnSymmetric2 shift_noise);

static inline AnCells an_symmetric2_apply(AnSymmetric2 form, AnCells cells) {
    AnCells result = {form.columns * cells.column + form.mixed * cells.row,
                      form.mixed * cells.column + form.rows * cells.row};
    return result;
}

static inline float an_cells_dot(AnCells first, AnCells second) {
    return first.column * second.column + first.row * second.row;
}

static inline AnSymmetric2 an_symmetric2_isotropic(float variance) {
    AnSymmetric2 form = {variance, 0.0f, variance};
    return form;
}

#endif
