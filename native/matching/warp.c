#include "native/matching/warp.h"

#define PATCH_ANGLE (AN_PATCH_COLUMNS * AN_COLUMN_ANGLE)
#define COLUMNS_PER_RADIAN (1.0f / AN_COLUMN_ANGLE)
#define ROWS_PER_SLOPE (1.0f / AN_ROW_SLOPE)
/* A patch that looks this many times larger or smaller than from its spot no longer matches. */
#define LARGEST_ZOOM 3.0f
/* Bounds on the camera's offset (metres) and its tilt and roll (radians), which keep every later
   cast in range. */
#define FARTHEST_CAMERA 100.0f
#define LARGEST_LEAN 0.6f

AnCameraPose an_camera_pose_at(AnPose camera) {
    AnCameraPose camera_pose = {{0.0f, 0.0f, camera.x, camera.y, camera.heading}};
    return camera_pose;
}

AnPose an_camera_floor_pose(const AnCameraPose *camera_pose) {
    AnPose pose = {camera_pose->at[AN_X], camera_pose->at[AN_Y], camera_pose->at[AN_YAW]};
    return pose;
}

AnCameraPose an_camera_pose_of(AnPose body, const AnObservation *observation) {
    AnPose neck = {observation->x, observation->y, observation->pan};
    return an_camera_pose_at(an_pose_compose(body, neck));
}

float an_spot_inverse_depth(const AnSpot *spot, float direction) {
    int32_t middle = an_floor((direction - spot->pose.heading) * (AN_PATCHES / AN_TWO_PI));
    int32_t first_band = AN_ROWS_BELOW / AN_BAND_ROWS, sum = 0;
    for (int32_t i = -1; i <= 1; i++) {
        int32_t patch = an_modulo(middle + i, AN_PATCHES);
        sum += spot->inverse_depth[first_band][patch] + spot->inverse_depth[first_band + 1][patch];
    }
    return (float)sum * (AN_INVERSE_DEPTH_STEP / 6);
}

float an_yaw_toward(const AnSpot *spot, float direction, float inverse_depth, AnPose camera) {
    float sine, cosine;
    an_sincos(direction, &sine, &cosine);
    return an_atan2(sine - inverse_depth * an_flush(camera.y - spot->pose.y),
                    cosine - inverse_depth * an_flush(camera.x - spot->pose.x));
}

static float bounded(float x, float limit) {
    return an_coarsen(an_clamp(x, -limit, limit));
}

void an_reprojection_init(AnReprojection *reprojection, const AnSpot *spot,
                          const AnCameraPose *camera_pose, const AnGrid *grid) {
    reprojection->spot = spot;
    reprojection->grid = *grid;
    reprojection->tilt = bounded(camera_pose->at[AN_TILT], LARGEST_LEAN);
    reprojection->roll = bounded(camera_pose->at[AN_ROLL], LARGEST_LEAN);
    float sine, cosine, dx = camera_pose->at[AN_X] - spot->pose.x,
                        dy = camera_pose->at[AN_Y] - spot->pose.y;
    an_sincos(camera_pose->at[AN_YAW], &sine, &cosine);
    reprojection->sin_yaw = an_coarsen(sine);
    reprojection->cos_yaw = an_coarsen(cosine);
    reprojection->x = bounded(cosine * dx + sine * dy, FARTHEST_CAMERA);
    reprojection->y = bounded(cosine * dy - sine * dx, FARTHEST_CAMERA);
    reprojection->first_bearing = spot->pose.heading - camera_pose->at[AN_YAW] + 0.5f * PATCH_ANGLE;

    an_reprojection_select(reprojection, 0, 0);
}

AnReprojection an_reprojection_from(const AnSpot *spot, const AnSpot *other,
                                    const AnPanorama *panorama) {
    AnCameraPose camera_pose = an_camera_pose_at(other->pose);
    AnGrid grid = an_panorama_grid(panorama);
    AnReprojection reprojection;
    an_reprojection_init(&reprojection, spot, &camera_pose, &grid);
    return reprojection;
}

void an_reprojection_select(AnReprojection *reprojection, int32_t band, int32_t patch) {
    reprojection->band = band;
    reprojection->patch = patch;
    an_sincos(reprojection->first_bearing + (float)patch * PATCH_ANGLE, &reprojection->left,
              &reprojection->ahead);
}

/* The gentler of two slopes, and zero at a ridge, so that a jump in depth is not taken for a slant.
 */
static int32_t gentler(int32_t before, int32_t after) {
    if ((before < 0) != (after < 0)) return 0;
    return an_abs_int(before) < an_abs_int(after) ? before : after;
}

AnSurface an_spot_surface(const AnSpot *spot, int32_t band, int32_t patch) {
    const uint16_t *ring = spot->inverse_depth[band];
    int32_t own = ring[patch];
    int32_t right = ring[patch ? patch - 1 : AN_PATCHES - 1];
    int32_t left = ring[patch < AN_PATCHES - 1 ? patch + 1 : 0];
    int32_t below = band ? own - spot->inverse_depth[band - 1][patch] : 0;
    int32_t above = band < AN_BANDS - 1 ? spot->inverse_depth[band + 1][patch] - own : below;
    AnSurface surface = {(float)own * AN_INVERSE_DEPTH_STEP,
                         (float)gentler(own - right, left - own) *
                             (AN_INVERSE_DEPTH_STEP / AN_PATCH_COLUMNS),
                         (float)gentler(below, above) * (AN_INVERSE_DEPTH_STEP / AN_BAND_ROWS)};
    return surface;
}

bool an_reprojection_warp(const AnReprojection *reprojection, AnSurface surface, AnWarp *warp) {
    /* From the camera to the patch, in units of the patch's distance from the spot. */
    float inverse_depth = surface.inverse_depth, x = reprojection->x, y = reprojection->y;
    float ahead = reprojection->ahead - inverse_depth * x,
          left = reprojection->left - inverse_depth * y;
    float squared = ahead * ahead + an_square(an_coarsen(left));
    if (squared < 1.0f / (LARGEST_ZOOM * LARGEST_ZOOM) || squared > LARGEST_ZOOM * LARGEST_ZOOM)
        return false;
    float zoom = 1.0f / an_sqrt(squared), slope = an_band_slope(reprojection->band) * zoom;
    float cosine = an_coarsen(ahead * zoom), sine = an_coarsen(left * zoom);

    /* Cells per unit that the patch moves to the left of the line of sight, and nearer along it. */
    float sideways = zoom * COLUMNS_PER_RADIAN, nearer = zoom * slope * ROWS_PER_SLOPE;
    AnCells by_inverse_depth = {an_coarsen(sine * x - cosine * y) * sideways,
                                an_coarsen(cosine * x + sine * y) * nearer};
    float along = cosine * reprojection->ahead + sine * reprojection->left;
    float aside = cosine * reprojection->left - sine * reprojection->ahead;
    warp->across.column = along * zoom + surface.across * by_inverse_depth.column;
    warp->across.row = aside * nearer * AN_COLUMN_ANGLE + surface.across * by_inverse_depth.row;
    warp->up.column = surface.up * by_inverse_depth.column;
    warp->up.row = zoom + surface.up * by_inverse_depth.row;
    if (warp->across.column < 0.25f || warp->up.row < 0.25f) return false;
    warp->by_inverse_depth = by_inverse_depth;

    AnCells *by = warp->by_pose;
    float swing = slope * COLUMNS_PER_RADIAN, lift = -(1.0f + slope * slope) * ROWS_PER_SLOPE;
    by[AN_TILT].column = -swing * sine, by[AN_TILT].row = lift * cosine;
    by[AN_ROLL].column = swing * cosine, by[AN_ROLL].row = lift * sine;
    float east =
        an_coarsen(inverse_depth * (cosine * reprojection->cos_yaw - sine * reprojection->sin_yaw));
    float north =
        an_coarsen(inverse_depth * (sine * reprojection->cos_yaw + cosine * reprojection->sin_yaw));
    by[AN_X].column = north * sideways, by[AN_X].row = east * nearer;
    by[AN_Y].column = -east * sideways, by[AN_Y].row = north * nearer;
    by[AN_YAW].column = -COLUMNS_PER_RADIAN, by[AN_YAW].row = 0.0f;

    warp->middle.column =
        reprojection->grid.zero_column + an_atan2(sine, cosine) * COLUMNS_PER_RADIAN +
        reprojection->tilt * by[AN_TILT].column + reprojection->roll * by[AN_ROLL].column;
    warp->middle.row = reprojection->grid.zero_row + slope * ROWS_PER_SLOPE +
                       reprojection->tilt * by[AN_TILT].row + reprojection->roll * by[AN_ROLL].row;
    warp->band = reprojection->band;
    warp->patch = reprojection->patch;
    return true;
}

void an_warp_levels(const AnWarp *warp, const AnGrid *grid, float light,
                    uint8_t levels[AN_BAND_ROWS][AN_PATCH_COLUMNS]) {
    AnGrid own = *grid; /* a copy cannot be overwritten by the levels, so it stays in registers */
    AnSampleSteps steps = an_warp_steps(warp);
    for (int row = 0; row < AN_BAND_ROWS; row++, steps.x += steps.up_x, steps.y += steps.up_y) {
        int32_t x = steps.x, y = steps.y;
        for (int column = 0; column < AN_PATCH_COLUMNS;
             column++, x += steps.across_x, y += steps.across_y) {
            AnGridSample sample;
            bool is_seen = an_grid_sample(&own, x, y, &sample);
            levels[row][column] = is_seen ? an_seen_level(sample.value - light) : AN_UNSEEN;
        }
    }
}
