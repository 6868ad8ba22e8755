/* Bundle adjustment of the window's newest frames: their poses, the head's errors and the tracks,
   held by odometry and by the older frames. One run is one robust Gauss-Newton step. The tracks are
   eliminated, and the rest is solved by preconditioned conjugate gradients. */
#ifndef AN_HOME_ADJUSTMENT_H
#define AN_HOME_ADJUSTMENT_H

#include "native/home/tracking/banded.h"
#include "native/home/tracking/window.h"

#define AN_FRAME_UNKNOWNS 6
#define AN_MOST_UNKNOWNS (AN_FRAME_UNKNOWNS * AN_WINDOW_FRAMES)

/* The weighted derivatives of a sighting's miss in azimuth and in slope. */
typedef struct {
    float azimuth_by_x, azimuth_by_y, azimuth_by_yaw, azimuth_by_tilt, azimuth_by_roll;
    float slope_by_x, slope_by_y, slope_by_tilt, slope_by_roll;
    float azimuth_by_azimuth, azimuth_by_depth, slope_by_azimuth, slope_by_slope, slope_by_depth;
    int32_t column; /* of its frame's first unknown */
} AnSightingTerms;

typedef struct {
    AnMatrix3 inverse; /* of its block of the normal equations */
    float pull[3];
    int16_t track, count; /* of its sightings in the frames that may move */
} AnTrackTerms;

typedef struct {
    int32_t stage, first_free, size, iterations;
    int32_t cursor, terms_cursor, track_count, terms_count;
    float agreement; /* of the residual with its preconditioned self */
    AnBandedRow priors[AN_MOST_UNKNOWNS], preconditioner[AN_MOST_UNKNOWNS];
    float residual[AN_MOST_UNKNOWNS], direction[AN_MOST_UNKNOWNS];
    float product[AN_MOST_UNKNOWNS], change[AN_MOST_UNKNOWNS];
    AnTrackTerms tracks[AN_MOST_TRACKS];
    AnSightingTerms terms[AN_WINDOW_SIGHTINGS];
} AnAdjustment;

/* Lets the newest `frames` move, and solves with that many `iterations`. */
void an_adjustment_start(AnAdjustment *adjustment, const AnWindow *window, int32_t frames,
                         int32_t iterations);
/* Does a part. Returns about how many instructions that took, or 0 if all is done. */
int32_t an_adjustment_step(AnAdjustment *adjustment, AnWindow *window);

#endif
