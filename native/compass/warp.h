/* Where a spot's patches appear to a camera that stands elsewhere. */
#ifndef AN_WARP_H
#define AN_WARP_H

#include "native/compass/sight.h"

/* A camera in the map. Tilt and roll are the errors of those that its frame was scanned with. */
enum { AN_TILT, AN_ROLL, AN_X, AN_Y, AN_YAW, AN_FREEDOMS };

typedef struct {
    float at[AN_FREEDOMS];
} AnVantage;

/* In cells of a grid. */
typedef struct {
    float column, row;
} AnCells;

typedef struct {
    int32_t band, patch;
    AnCells middle;
    AnCells across, up; /* from one of the patch's cells to the next */
    AnCells by_nearness, by_vantage[AN_FREEDOMS];
} AnWarp;

/* A patch's nearness, and its change from cell to cell. */
typedef struct {
    float nearness, across, up;
} AnSurface;

/* A spot as a camera sees it. Directions are in the camera's frame. */
typedef struct {
    const AnSpot *spot;
    AnGrid grid;
    float tilt, roll, cos_yaw, sin_yaw;
    float x, y; /* from the spot to the camera */
    float first_bearing;
    int32_t band, patch;
    float ahead, left; /* the unit vector from the spot to that patch */
} AnOutlook;

AnVantage an_vantage_at(AnPose camera);
AnPose an_vantage_pose(const AnVantage *vantage);
/* Where the observation's camera is, for a body at this pose. */
AnVantage an_camera_vantage(AnPose body, const AnObservation *observation);

/* The yaw at which a camera faces what the spot sees in this direction, at this nearness. */
float an_yaw_toward(const AnSpot *spot, float direction, float nearness, AnPose camera);
/* The nearness of what a spot sees in this direction of the map, above the horizon. */
float an_spot_nearness(const AnSpot *spot, float direction);

void an_outlook_init(AnOutlook *outlook, const AnSpot *spot, const AnVantage *vantage,
                     const AnGrid *grid);
/* As another spot's panorama shows it. */
AnOutlook an_outlook_from(const AnSpot *spot, const AnSpot *other, const AnPanorama *panorama);

void an_outlook_aim(AnOutlook *outlook, int32_t band, int32_t patch);
/* The patch aimed at, on any surface. False if it is too near the camera or seen edge-on. */
bool an_outlook_warp(const AnOutlook *outlook, AnSurface surface, AnWarp *warp);
AnSurface an_spot_surface(const AnSpot *spot, int32_t band, int32_t patch);

/* Row by row, as the spot has them. */
void an_warp_sample(const AnWarp *warp, const AnGrid *grid, AnGridSample samples[AN_PATCH_CELLS]);
/* The frame's tint for the patch's right (0) or left (1) sector; null where it has none. */
const uint8_t *an_warp_tint(const AnWarp *warp, const AnSight *sight, int32_t half);

#endif
