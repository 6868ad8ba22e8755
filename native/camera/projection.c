#include "native/camera/projection.h"

#define NARROWEST (2.0f * AN_DEGREE) /* less than one cell of the scan's grid */
#define FASTEST_TURN 20.0f           /* radians a second: twice what an ERS-7's head can do */
#define LONGEST_READOUT_S 0.2f       /* a whole frame at 5 Hz */

static void set_axes(AnProjection *projection, float tilt, float roll) {
    float sin_tilt, cos_tilt, sin_roll, cos_roll;
    an_sincos(tilt, &sin_tilt, &cos_tilt);
    an_sincos(roll, &sin_roll, &cos_roll);
    float level_up[3] = {-sin_tilt, 0.0f, cos_tilt};
    for (int i = 0; i < 3; i++) {
        projection->left[i] = an_flush(level_up[i] * sin_roll);
        projection->up[i] = an_flush(level_up[i] * cos_roll);
    }
    projection->left[1] = cos_roll;
    projection->up[1] = -sin_roll;
    projection->ahead[0] = cos_tilt;
    projection->ahead[1] = 0.0f;
    projection->ahead[2] = sin_tilt;
}

bool an_projection_init(AnProjection *projection, const AnCamera *camera, const AnView *view,
                        int32_t width, int32_t height) {
    const AnLens *lens = &camera->lens;
    if (!an_is_usable(&view->pan) || !an_is_usable(&view->tilt) || !an_is_usable(&view->roll))
        return false;
    float fov = an_sanitize(&camera->fov, 10.0f);
    if (fov < NARROWEST) return false;
    an_distortion_init(&projection->distortion, lens);
    float edge = an_distorted_radius(&projection->distortion, 0.5f * fov);
    if (edge < 0.25f * NARROWEST || edge > AN_LARGEST_RADIUS) return false;
    set_axes(projection, view->tilt, view->roll);

    projection->focal = 0.5f * (float)width / edge;
    projection->middle_x = (0.5f + an_sanitize(&lens->centre[0], 0.5f)) * (float)width;
    projection->middle_y =
        0.5f * (float)height + an_sanitize(&lens->centre[1], 0.5f) * (float)width;
    float row_s = an_sanitize(&camera->readout_s, LONGEST_READOUT_S) / (float)height;
    float pan = an_sanitize(&view->pan_rate, FASTEST_TURN) * row_s;
    float tilt = an_sanitize(&view->tilt_rate, FASTEST_TURN) * row_s;
    float pixel = 1.0f / projection->focal; /* more than one a row would leave no picture */
    projection->pan_per_row = an_flush(an_clamp(pan, -pixel, pixel));
    projection->tilt_per_row = an_flush(an_clamp(tilt, -pixel, pixel));
    projection->is_rolling = projection->pan_per_row != 0.0f || projection->tilt_per_row != 0.0f;
    return true;
}

static inline bool project_still(const AnProjection *p, float x, float y, float z,
                                 AnImagePoint *point) {
    float own[3] = {x * p->ahead[0] + z * p->ahead[2],
                    x * p->left[0] + y * p->left[1] + z * p->left[2],
                    x * p->up[0] + y * p->up[1] + z * p->up[2]};
    return an_lens_project(&p->distortion, own, point) && an_abs(point->x) < AN_LARGEST_RADIUS &&
           an_abs(point->y) < AN_LARGEST_RADIUS;
}

/* Turns a ray, to first order, as far as the camera turns during so many rows. */
static void turn_by_rows(const AnProjection *projection, float rows, float ray[3]) {
    float pan = an_coarsen(an_clamp(rows * projection->pan_per_row, -0.5f, 0.5f));
    float tilt = an_coarsen(an_clamp(rows * projection->tilt_per_row, -0.5f, 0.5f));
    float x = ray[0], y = ray[1], z = ray[2];
    ray[0] = an_flush(x - pan * y - tilt * z);
    ray[1] = an_flush(y + pan * x);
    ray[2] = an_flush(z + tilt * x);
}

AnImagePoint an_project_ray(const AnProjection *projection, const float ray[3]) {
    AnImagePoint point, outside = {AN_FAR_OUTSIDE, AN_FAR_OUTSIDE};
    float own[3] = {an_flush(ray[0]), an_flush(ray[1]), an_flush(ray[2])};
    if (!project_still(projection, own[0], own[1], own[2], &point)) return outside;
    if (projection->is_rolling) {
        turn_by_rows(projection, -an_flush(point.y) * projection->focal, own);
        if (!project_still(projection, own[0], own[1], own[2], &point)) return outside;
    }
    point.x = projection->middle_x + point.x * projection->focal;
    point.y = projection->middle_y + point.y * projection->focal;
    return point;
}

bool an_unproject(const AnProjection *projection, AnImagePoint point, float ray[3]) {
    float rows = an_flush(point.y - projection->middle_y), scale = 1.0f / projection->focal, own[3];
    AnImagePoint normalised = {an_flush(point.x - projection->middle_x) * scale, rows * scale};
    if (!an_lens_unproject(&projection->distortion, normalised, own)) return false;
    for (int i = 0; i < 3; i++)
        ray[i] = an_flush(own[0] * projection->ahead[i] + own[1] * projection->left[i] +
                          own[2] * projection->up[i]);
    if (!projection->is_rolling) return true;
    turn_by_rows(projection, rows, ray);
    scale = 1.0f / an_sqrt(ray[0] * ray[0] + ray[1] * ray[1] + ray[2] * ray[2]);
    for (int i = 0; i < 3; i++) ray[i] *= scale;
    return true;
}
