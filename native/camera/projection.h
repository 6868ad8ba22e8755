/* Where a direction of the horizon-aligned grid appears in the picture. */
#ifndef AN_CAMERA_PROJECTION_H
#define AN_CAMERA_PROJECTION_H

#include "native/base/maths.h"
#include "native/camera/camera.h"
#include "native/camera/image.h"

typedef struct {
    /* The camera's axes, in a level frame whose x points where the camera pans. */
    float ahead[3], left[3], up[3];
    float focal, middle_x, middle_y; /* in pixels */
    /* How far the camera turns while the shutter rolls on by one row. */
    float pan_per_row, tilt_per_row;
} AnProjection;

/* In pixels from the top left corner; a pixel's centre lies at a half. */
typedef struct {
    float x, y;
} AnPoint;

/* False for a senseless camera or view. */
bool an_projection_init(AnProjection *projection, const AnCamera *camera, const AnView *view,
                        int32_t width, int32_t height);

/* For the azimuth with this cosine and sine. What is behind the camera lands far outside,
   yet within what an int32_t holds. */
static inline AnPoint an_project(const AnProjection *p, float cosine, float sine, float slope) {
    float ahead = cosine * p->ahead[0] + slope * p->ahead[2];
    float left = cosine * p->left[0] + sine * p->left[1] + slope * p->left[2];
    float up = cosine * p->up[0] + sine * p->up[1] + slope * p->up[2];
    float scale = p->focal / an_max(ahead, 0.1f);
    float below = -up * scale;
    /* The row was taken when the camera had turned on, which to first order shifts the point. */
    float turn = below * p->pan_per_row;
    left += turn * (sine * p->left[0] - cosine * p->left[1]);
    up += turn * (sine * p->up[0] - cosine * p->up[1]) - below * p->tilt_per_row * ahead;
    scale = p->focal / an_max(ahead + turn * sine * p->ahead[0], 0.1f);
    AnPoint point = {p->middle_x - left * scale, p->middle_y - up * scale};
    if (ahead < 0.1f) point.x = point.y = -1e8f;
    return point;
}

#endif
