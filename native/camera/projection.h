/* Between directions in the room and places in one picture: through the lens, the camera's tilt
   and roll, and its rolling shutter.

   Directions are in a level frame: x points where the camera pans, y to the left and z up. Places
   are in pixels from the top left corner, so a pixel's centre lies at a half. */
#ifndef AN_CAMERA_PROJECTION_H
#define AN_CAMERA_PROJECTION_H

#include "native/base/maths.h"
#include "native/camera/camera.h"
#include "native/camera/image.h"
#include "native/camera/lens.h"

#define AN_FAR_OUTSIDE -1e8f     /* pixels: outside any picture, yet within what an int32_t holds */
#define AN_LARGEST_RADIUS 100.0f /* focal lengths: a point further out is in no picture */

typedef struct {
    float ahead[3], left[3], up[3];  /* the camera's axes */
    float focal, middle_x, middle_y; /* the focal length across, and the principal point */
    /* How far the camera turns while the shutter rolls on by one row, in radians. */
    float pan_per_row, tilt_per_row;
    bool is_rolling; /* whether either is not zero */
    AnDistortion distortion;
} AnProjection;

/* Call once per picture. Returns false for a senseless camera or view. */
bool an_projection_init(AnProjection *projection, const AnCamera *camera, const AnView *view,
                        int32_t width, int32_t height);

/* Where a direction, 0.001 to 1000 long, appears; that may be outside the picture. What the lens
   cannot show lands at AN_FAR_OUTSIDE. */
AnImagePoint an_project_ray(const AnProjection *projection, const float ray[3]);
/* The unit direction that a place shows. Returns false outside the lens's image. */
bool an_unproject(const AnProjection *projection, AnImagePoint point, float ray[3]);

/* A quicker an_project_ray, for the azimuth with this cosine and sine and a slope of height over
   distance. It reaches 84 degrees from the axis. */
static inline AnImagePoint an_project(const AnProjection *p, float cosine, float sine,
                                      float slope) {
    AnImagePoint point = {AN_FAR_OUTSIDE, AN_FAR_OUTSIDE};
    float ahead = cosine * p->ahead[0] + slope * p->ahead[2];
    if (ahead < 0.1f) return point;
    float left = cosine * p->left[0] + sine * p->left[1] + slope * p->left[2];
    float up = cosine * p->up[0] + sine * p->up[1] + slope * p->up[2];
    if (p->is_rolling) {
        float below = -up * (p->focal / ahead);
        if (!p->distortion.is_ideal) below *= an_lens_gain(&p->distortion, ahead, left, up);
        /* The row was taken when the camera had turned on, which to first order shifts the point.
         */
        float turn = below * p->pan_per_row;
        left += turn * (sine * p->left[0] - cosine * p->left[1]);
        up += turn * (sine * p->up[0] - cosine * p->up[1]) - below * p->tilt_per_row * ahead;
        ahead = an_max(ahead + turn * sine * p->ahead[0], 0.1f);
    }
    float scale = p->focal / ahead;
    if (!p->distortion.is_ideal) {
        float gain = an_lens_gain(&p->distortion, ahead, left, up);
        if (gain == 0.0f) return point;
        AnImagePoint ideal = {an_coarsen(-left / ahead), an_coarsen(-up / ahead)};
        AnImagePoint seen = an_lens_bend(&p->distortion, ideal, gain);
        if (an_abs(seen.x) + an_abs(seen.y) > AN_LARGEST_RADIUS) return point;
        left = -seen.x, up = -seen.y, scale = p->focal;
    }
    point.x = p->middle_x - left * scale, point.y = p->middle_y - up * scale;
    return point;
}

#endif
