#include "native/matching/warp.h"

#define PATCH_ANGLE (AN_PATCH_COLUMNS * AN_COLUMN_ANGLE)
#define COLUMNS_PER_RADIAN (1.0f / AN_COLUMN_ANGLE)
#define ROWS_PER_SLOPE (1.0f / AN_ROW_SLOPE)
#define LARGEST_ZOOM 3.0f
#define FARTHEST_CAMERA 100.0f
#define LARGEST_LEAN 0.6f

AnVantage an_vantage_at(AnPose camera) {
    AnVantage vantage = {{0.0f, 0.0f, camera.x, camera.y, camera.heading}};
    return vantage;
}

AnPose an_vantage_pose(const AnVantage *vantage) {
    AnPose pose = {vantage->at[AN_X], vantage->at[AN_Y], vantage->at[AN_YAW]};
    return pose;
}

AnVantage an_camera_vantage(AnPose body, const AnObservation *observation) {
    AnPose neck = {observation->x, observation->y, observation->pan};
    return an_vantage_at(an_pose_compose(body, neck));
}

float an_spot_nearness(const AnSpot *spot, float direction) {
    int32_t middle = an_floor((direction - spot->pose.heading) * (AN_PATCHES / AN_TWO_PI));
    int32_t first_band = AN_ROWS_BELOW / AN_BAND_ROWS, sum = 0;
    for (int32_t i = -1; i <= 1; i++) {
        int32_t patch = an_modulo(middle + i, AN_PATCHES);
        sum += spot->nearness[first_band][patch] + spot->nearness[first_band + 1][patch];
    }
    return (float)sum * (AN_NEARNESS_STEP / 6);
}

float an_yaw_toward(const AnSpot *spot, float direction, float nearness, AnPose camera) {
    float sine, cosine;
    an_sincos(direction, &sine, &cosine);
    return an_atan2(sine - nearness * an_flush(camera.y - spot->pose.y),
                    cosine - nearness * an_flush(camera.x - spot->pose.x));
}

static float bounded(float x, float limit) {
    return an_coarsen(an_clamp(x, -limit, limit));
}

void an_outlook_init(AnOutlook *outlook, const AnSpot *spot, const AnVantage *vantage,
                     const AnGrid *grid) {
    outlook->spot = spot;
    outlook->grid = *grid;
    outlook->tilt = bounded(vantage->at[AN_TILT], LARGEST_LEAN);
    outlook->roll = bounded(vantage->at[AN_ROLL], LARGEST_LEAN);
    float sine, cosine, dx = vantage->at[AN_X] - spot->pose.x,
                        dy = vantage->at[AN_Y] - spot->pose.y;
    an_sincos(vantage->at[AN_YAW], &sine, &cosine);
    outlook->sin_yaw = an_coarsen(sine);
    outlook->cos_yaw = an_coarsen(cosine);
    outlook->x = bounded(cosine * dx + sine * dy, FARTHEST_CAMERA);
    outlook->y = bounded(cosine * dy - sine * dx, FARTHEST_CAMERA);
    outlook->first_bearing = spot->pose.heading - vantage->at[AN_YAW] + 0.5f * PATCH_ANGLE;

    an_outlook_aim(outlook, 0, 0);
}

AnOutlook an_outlook_from(const AnSpot *spot, const AnSpot *other, const AnPanorama *panorama) {
    AnVantage vantage = an_vantage_at(other->pose);
    AnGrid grid = an_panorama_grid(panorama);
    AnOutlook outlook;
    an_outlook_init(&outlook, spot, &vantage, &grid);
    return outlook;
}

void an_outlook_aim(AnOutlook *outlook, int32_t band, int32_t patch) {
    outlook->band = band;
    outlook->patch = patch;
    an_sincos(outlook->first_bearing + (float)patch * PATCH_ANGLE, &outlook->left, &outlook->ahead);
}

/* The gentler of two slopes, and none at a ridge: a step in depth is no slant. */
static int32_t gentler(int32_t before, int32_t after) {
    if ((before < 0) != (after < 0)) return 0;
    return an_abs_int(before) < an_abs_int(after) ? before : after;
}

AnSurface an_spot_surface(const AnSpot *spot, int32_t band, int32_t patch) {
    const uint16_t *ring = spot->nearness[band];
    int32_t own = ring[patch];
    int32_t right = ring[patch ? patch - 1 : AN_PATCHES - 1];
    int32_t left = ring[patch < AN_PATCHES - 1 ? patch + 1 : 0];
    int32_t below = band ? own - spot->nearness[band - 1][patch] : 0;
    int32_t above = band < AN_BANDS - 1 ? spot->nearness[band + 1][patch] - own : below;
    AnSurface surface = {(float)own * AN_NEARNESS_STEP,
                         (float)gentler(own - right, left - own) *
                             (AN_NEARNESS_STEP / AN_PATCH_COLUMNS),
                         (float)gentler(below, above) * (AN_NEARNESS_STEP / AN_BAND_ROWS)};
    return surface;
}

bool an_outlook_warp(const AnOutlook *outlook, AnSurface surface, AnWarp *warp) {
    /* From the camera to the patch, in units of the patch's distance from the spot. */
    float nearness = surface.nearness, x = outlook->x, y = outlook->y;
    float ahead = outlook->ahead - nearness * x, left = outlook->left - nearness * y;
    float squared = ahead * ahead + an_square(an_coarsen(left));
    if (squared < 1.0f / (LARGEST_ZOOM * LARGEST_ZOOM) || squared > LARGEST_ZOOM * LARGEST_ZOOM)
        return false;
    float zoom = 1.0f / an_sqrt(squared), slope = an_band_slope(outlook->band) * zoom;
    float cosine = an_coarsen(ahead * zoom), sine = an_coarsen(left * zoom);

    /* Cells per unit that the patch moves to the left of the line of sight, and nearer along it. */
    float sideways = zoom * COLUMNS_PER_RADIAN, nearer = zoom * slope * ROWS_PER_SLOPE;
    AnCells by_nearness = {an_coarsen(sine * x - cosine * y) * sideways,
                           an_coarsen(cosine * x + sine * y) * nearer};
    float along = cosine * outlook->ahead + sine * outlook->left;
    float aside = cosine * outlook->left - sine * outlook->ahead;
    warp->across.column = along * zoom + surface.across * by_nearness.column;
    warp->across.row = aside * nearer * AN_COLUMN_ANGLE + surface.across * by_nearness.row;
    warp->up.column = surface.up * by_nearness.column;
    warp->up.row = zoom + surface.up * by_nearness.row;
    if (warp->across.column < 0.25f || warp->up.row < 0.25f) return false;
    warp->by_nearness = by_nearness;

    AnCells *by = warp->by_vantage;
    float swing = slope * COLUMNS_PER_RADIAN, lift = -(1.0f + slope * slope) * ROWS_PER_SLOPE;
    by[AN_TILT].column = -swing * sine, by[AN_TILT].row = lift * cosine;
    by[AN_ROLL].column = swing * cosine, by[AN_ROLL].row = lift * sine;
    float east = an_coarsen(nearness * (cosine * outlook->cos_yaw - sine * outlook->sin_yaw));
    float north = an_coarsen(nearness * (sine * outlook->cos_yaw + cosine * outlook->sin_yaw));
    by[AN_X].column = north * sideways, by[AN_X].row = east * nearer;
    by[AN_Y].column = -east * sideways, by[AN_Y].row = north * nearer;
    by[AN_YAW].column = -COLUMNS_PER_RADIAN, by[AN_YAW].row = 0.0f;

    warp->middle.column = outlook->grid.zero_column + an_atan2(sine, cosine) * COLUMNS_PER_RADIAN +
                          outlook->tilt * by[AN_TILT].column + outlook->roll * by[AN_ROLL].column;
    warp->middle.row = outlook->grid.zero_row + slope * ROWS_PER_SLOPE +
                       outlook->tilt * by[AN_TILT].row + outlook->roll * by[AN_ROLL].row;
    warp->band = outlook->band;
    warp->patch = outlook->patch;
    return true;
}

void an_warp_levels(const AnWarp *warp, const AnGrid *grid, float light,
                    uint8_t levels[AN_BAND_ROWS][AN_PATCH_COLUMNS]) {
    AnGrid own = *grid; /* a copy cannot be overwritten by the levels, so it stays in registers */
    AnLattice lattice = an_warp_lattice(warp);
    for (int row = 0; row < AN_BAND_ROWS;
         row++, lattice.x += lattice.up_x, lattice.y += lattice.up_y) {
        int32_t x = lattice.x, y = lattice.y;
        for (int column = 0; column < AN_PATCH_COLUMNS;
             column++, x += lattice.across_x, y += lattice.across_y) {
            AnGridSample sample;
            bool is_seen = an_grid_sample(&own, x, y, &sample);
            levels[row][column] = is_seen ? an_seen_level(sample.value - light) : AN_UNSEEN;
        }
    }
}
