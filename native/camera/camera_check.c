#include "native/camera/camera_check.h"

#include "native/base/maths.h"

/* Each limit is a little wider than the manual's, so that rounding cannot fail a camera. */
#define NARROWEST (9.999f * AN_DEGREE)
#define WIDEST_PINHOLE (150.001f * AN_DEGREE)
#define WIDEST_FISHEYE (300.001f * AN_DEGREE)
#define LONGEST_READOUT_S 0.2001f
#define DARKEST_LEVEL 0.2499f
#define BRIGHTEST_LEVEL 2.001f
#define LARGEST_VIGNETTE_TERM 16.0f

static bool is_within(const float *value, float low, float high) {
    if (!an_is_usable(value)) return false;
    return *value >= low && *value <= high && an_flush(*value) == *value;
}

static bool are_within(const float *values, int32_t count, float limit) {
    for (int32_t i = 0; i < count; i++)
        if (!is_within(&values[i], -limit, limit)) return false;
    return true;
}

static bool is_valid_vignette(const float terms[2]) {
    if (!are_within(terms, 2, LARGEST_VIGNETTE_TERM)) return false;
    for (int32_t eighths = 1; eighths <= 8; eighths++) {
        float q = 0.125f * (float)eighths, level = 1.0f + q * (terms[0] + q * terms[1]);
        if (level < DARKEST_LEVEL || level > BRIGHTEST_LEVEL) return false;
    }
    return true;
}

static bool is_valid_lens(const AnLens *lens, float fov) {
    if ((uint32_t)lens->model > AN_LENS_FISHEYE || !is_within(&lens->stretch, -0.5f, 1.0f) ||
        !are_within(lens->centre, 2, 0.5f) || !are_within(lens->tangential, 2, 1.0f) ||
        !are_within(lens->radial, AN_RADIAL_TERMS, AN_LARGEST_TERM))
        return false;
    AnDistortion distortion;
    an_distortion_init(&distortion, lens);
    return an_distorted_radius(&distortion, 0.5f * fov) > 0.0f;
}

bool an_camera_is_valid(const AnCamera *camera) {
    float widest = camera->lens.model == AN_LENS_FISHEYE ? WIDEST_FISHEYE : WIDEST_PINHOLE;
    for (int32_t channel = 0; channel < 3; channel++)
        if (!is_valid_vignette(camera->vignette[channel])) return false;
    return is_within(&camera->fov, NARROWEST, widest) &&
           is_within(&camera->readout_s, 0.0f, LONGEST_READOUT_S) &&
           are_within(&camera->mount_tilt, 1, 0.5f * AN_PI + 1e-5f) &&
           are_within(&camera->mount_roll, 1, AN_PI + 1e-5f) &&
           is_within(&camera->fov_spread, 0.0f, AN_PI) && is_valid_lens(&camera->lens, camera->fov);
}
