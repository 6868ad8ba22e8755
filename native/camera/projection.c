#include "native/camera/projection.h"

#define NARROWEST (2.0f * AN_DEGREE)
#define WIDEST (170.0f * AN_DEGREE)
#define FASTEST_TURN 20.0f /* twice what an ERS-7's head can do, in radians a second */

bool an_projection_init(AnProjection *projection, const AnCamera *camera, const AnView *view,
                        int32_t width, int32_t height) {
    float fov = an_sanitize(&camera->fov, 10.0f);
    if (fov < NARROWEST || fov > WIDEST) return false;
    if (!an_is_usable(&view->pan) || !an_is_usable(&view->tilt) || !an_is_usable(&view->roll))
        return false;

    float sin_tilt, cos_tilt, sin_roll, cos_roll, sin_half, cos_half;
    an_sincos(view->tilt, &sin_tilt, &cos_tilt);
    an_sincos(view->roll, &sin_roll, &cos_roll);
    an_sincos(0.5f * fov, &sin_half, &cos_half);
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

    projection->middle_x = 0.5f * (float)width;
    projection->middle_y = 0.5f * (float)height;
    projection->focal = projection->middle_x * cos_half / sin_half;
    float row_s = an_sanitize(&camera->readout_s, 0.2f) / (float)height;
    float pan = an_sanitize(&view->pan_rate, FASTEST_TURN) * row_s;
    float tilt = an_sanitize(&view->tilt_rate, FASTEST_TURN) * row_s;
    float pixel = 1.0f / projection->focal; /* more than one a row would leave no picture */
    projection->pan_per_row = an_flush(an_clamp(pan, -pixel, pixel));
    projection->tilt_per_row = an_flush(an_clamp(tilt, -pixel, pixel));
    return true;
}
