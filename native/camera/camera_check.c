#include "native/camera/camera_check.h"

#include "native/base/maths.h"

static bool is_within(const float *value, float low, float high) {
    if (!an_is_usable(value)) return false;
    return *value >= low && *value <= high && an_flush(*value) == *value;
}

bool an_camera_is_valid(const AnCamera *camera) {
    if (!is_within(&camera->fov, 9.999f * AN_DEGREE, 150.001f * AN_DEGREE)) return false;
    if (!is_within(&camera->readout_s, 0.0f, 0.2001f)) return false;
    for (int32_t channel = 0; channel < 3; channel++) {
        const float *terms = camera->vignette[channel];
        if (!is_within(&terms[0], -16.0f, 16.0f) || !is_within(&terms[1], -16.0f, 16.0f))
            return false;
        for (int32_t eighths = 1; eighths <= 8; eighths++) {
            float q = 0.125f * (float)eighths, level = 1.0f + q * (terms[0] + q * terms[1]);
            if (level < 0.2499f || level > 2.001f) return false;
        }
    }
    return true;
}
