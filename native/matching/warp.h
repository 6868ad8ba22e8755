/* Reprojection: where the patches of a spot's panorama appear to a camera that stands elsewhere,
   with the derivatives that alignment needs. */
#ifndef AN_MATCHING_WARP_H
#define AN_MATCHING_WARP_H

#include "native/matching/grid.h"

/* A camera's pose in the map. Its tilt and roll are corrections to those that its frame was scanned
   with. */
enum { AN_TILT, AN_ROLL, AN_X, AN_Y, AN_YAW, AN_CAMERA_DOF };

typedef struct {
    float at[AN_CAMERA_DOF];
} AnCameraPose;

/* A place or a shift, in the cells of a grid. */
typedef struct {
    float column, row;
} AnCells;

/* The affine map from one patch to a grid. Each `by_` field is a derivative of `middle`. */
typedef struct {
    int32_t band, patch;
    AnCells middle;
    AnCells across, up; /* from one of the patch's cells to the next */
    AnCells by_inverse_depth, by_pose[AN_CAMERA_DOF];
} AnWarp;

/* A patch's inverse depth, and its change from cell to cell. */
typedef struct {
    float inverse_depth, across, up;
} AnSurface;

/* What reprojecting one spot into one camera needs. Directions are in the camera's frame. */
typedef struct {
    const AnSpot *spot;
    AnGrid grid;
    float tilt, roll, cos_yaw, sin_yaw;
    float x, y; /* from the spot to the camera */
    float first_bearing;
    int32_t band, patch;
    float ahead, left; /* the unit vector from the spot to that patch */
} AnReprojection;

AnCameraPose an_camera_pose_at(AnPose camera);
AnPose an_camera_floor_pose(const AnCameraPose *camera_pose);
/* Where the observation's camera is, for a body at this pose. */
AnCameraPose an_camera_pose_of(AnPose body, const AnObservation *observation);

/* The yaw at which a camera faces what the spot sees in this direction, at this inverse depth. */
float an_yaw_toward(const AnSpot *spot, float direction, float inverse_depth, AnPose camera);
/* The inverse depth of what a spot sees in this direction of the map, above the horizon. */
float an_spot_inverse_depth(const AnSpot *spot, float direction);

void an_reprojection_init(AnReprojection *reprojection, const AnSpot *spot,
                          const AnCameraPose *camera_pose, const AnGrid *grid);
/* The same, into another spot's panorama. */
AnReprojection an_reprojection_from(const AnSpot *spot, const AnSpot *other,
                                    const AnPanorama *panorama);

void an_reprojection_select(AnReprojection *reprojection, int32_t band, int32_t patch);
/* Warps the selected patch, taken to lie on `surface`. False if it is too near the camera or seen
   edge-on. */
bool an_reprojection_warp(const AnReprojection *reprojection, AnSurface surface, AnWarp *warp);
AnSurface an_spot_surface(const AnSpot *spot, int32_t band, int32_t patch);

/* Where the patch's first cell lies, and the steps to the next, in 256ths of a cell. */
typedef struct {
    int32_t x, y, across_x, across_y, up_x, up_y;
} AnSampleSteps;

/* A warp's bounds keep every place far inside the range of the casts. */
static inline AnSampleSteps an_warp_steps(const AnWarp *warp) {
    AnCells across = warp->across, up = warp->up;
    AnSampleSteps steps = {
        (int32_t)((warp->middle.column - 1.5f * (across.column + up.column)) * AN_CELL_FRACTION),
        (int32_t)((warp->middle.row - 1.5f * (across.row + up.row)) * AN_CELL_FRACTION),
        (int32_t)(across.column * AN_CELL_FRACTION),
        (int32_t)(across.row * AN_CELL_FRACTION),
        (int32_t)(up.column * AN_CELL_FRACTION),
        (int32_t)(up.row * AN_CELL_FRACTION)};
    return steps;
}

/* Samples the patch from the grid, and subtracts `light`. */
void an_warp_levels(const AnWarp *warp, const AnGrid *grid, float light,
                    uint8_t levels[AN_BAND_ROWS][AN_PATCH_COLUMNS]);
/* The frame's tint for the patch's right (0) or left (1) sector; null where it has none. */
static inline const uint8_t *an_warp_tint(const AnWarp *warp, const AnFrameGrid *frame_grid,
                                          int32_t half) {
    /* A cast rounds down only above zero, so these start a sector and a band early. */
    float column = warp->middle.column + (half ? warp->across.column : -warp->across.column);
    int32_t row = (int32_t)(warp->middle.row + (AN_BAND_ROWS + 0.5f));
    uint32_t sector = (uint32_t)(((int32_t)(column + 2.5f) >> 1) - 1);
    uint32_t band =
        (uint32_t)(row + frame_grid->observation->first_row % AN_BAND_ROWS) / AN_BAND_ROWS - 1;
    if (sector >= AN_VIEW_SECTORS || band >= AN_VIEW_BANDS) return 0;
    const uint8_t *tint = frame_grid->observation->tint[band][sector];
    return tint[0] == AN_UNSEEN ? 0 : tint;
}

#endif
