/* The scene is sampled at the pixels' corners, so that each pixel averages four samples. */
#include "host/sim/render/sensor.h"

#include "native/base/maths.h"
#include "native/base/random.h"

typedef float Bands[3][AN_MAX_SAMPLES];

static AnAxes axes_at(const AnShot *shot, float time_s) {
    float sy, cy, st, ct, sr, cr;
    an_sincos(shot->yaw + shot->yaw_rate * time_s, &sy, &cy);
    an_sincos(shot->tilt + shot->tilt_rate * time_s, &st, &ct);
    an_sincos(shot->roll, &sr, &cr);
    AnVector right = {sy, -cy, 0.0f}, down = {cy * st, sy * st, -ct};
    return (AnAxes){{cy * ct, sy * ct, st},
                    an_along(an_scaled(right, cr), sr, down),
                    an_along(an_scaled(down, cr), -sr, right)};
}

static float focal_length(const AnShot *shot) {
    return 0.5f * (float)shot->width * an_cos(0.5f * shot->fov) / an_sin(0.5f * shot->fov);
}

/* Radians: how far a ray can lie outside the view of the middle row's moment. */
static float turning_margin(const AnShot *shot) {
    float rate = an_abs(shot->yaw_rate) + an_abs(shot->tilt_rate);
    return 0.02f + rate * (shot->readout_s + shot->exposure_s);
}

/* Its samples lie on the pixels' corners, and go on beyond the picture for the turn. */
static void aim_raster(const AnShot *shot, AnRaster *raster) {
    raster->eye = shot->eye;
    raster->axes = axes_at(shot, 0.0f);
    raster->focal = focal_length(shot);
    int32_t border = an_round(an_min(0.7f * turning_margin(shot) * raster->focal, AN_MAX_BORDER));
    raster->width = shot->width + 2 * border + 1;
    raster->height = shot->height + 2 * border + 1;
    raster->centre_x = 0.5f * (float)(raster->width - 1);
    raster->centre_y = 0.5f * (float)(raster->height - 1);
}

/* The four sides of all that the camera can see while it turns through one picture. */
static void bound_view(const AnShot *shot, AnVector inward[4]) {
    AnAxes axes = axes_at(shot, 0.0f);
    float margin = turning_margin(shot);
    for (int32_t side = 0; side < 4; side++) {
        float half = 0.5f * (float)(side < 2 ? shot->width : shot->height), sine, cosine;
        an_sincos(an_min(an_atan2(half, focal_length(shot)) + margin, 1.57f), &sine, &cosine);
        inward[side] = an_along(an_scaled(axes.ahead, sine), side % 2 ? cosine : -cosine,
                                side < 2 ? axes.right : axes.down);
    }
}

/* The rays along the top edge of a row of pixels, with `smear` more samples for the blur. */
static AnRow rays_of(const AnShot *shot, int32_t y, int32_t smear) {
    float from_middle = (float)y - 0.5f * (float)shot->height, focal = focal_length(shot);
    AnAxes axes = axes_at(shot, shot->readout_s * from_middle / (float)shot->height);
    AnVector middle = an_along(axes.ahead, from_middle / focal, axes.down);
    return (AnRow){an_along(middle, -0.5f * (float)(shot->width + smear) / focal, axes.right),
                   an_scaled(axes.right, 1.0f / focal), shot->width + smear + 1};
}

/* The mean radiance that falls on each pixel between two rows of samples, while it slides. */
static void gather(const float *upper, const float *lower, int32_t width, int32_t smear,
                   float *restrict mean) {
    float both[AN_MAX_SAMPLES], weight = 0.25f / (float)(smear + 1);
    for (int32_t i = 0; i < width + smear; i++)
        both[i] = weight * (upper[i] + upper[i + 1] + lower[i] + lower[i + 1]);
    for (int32_t x = 0; x < width; x++) mean[x] = both[x];
    for (int32_t shift = 1; shift <= smear; shift++)
        for (int32_t x = 0; x < width; x++) mean[x] += both[x + shift];
}

/* From radiance to a level of 0 to 255, through the lens and a tone curve of gamma 2. */
static void expose(const AnShot *shot, int32_t channel, int32_t y, const float *grain,
                   float *restrict band) {
    float half_width = 0.5f * (float)shot->width, half_height = 0.5f * (float)shot->height;
    float per_corner = 1.0f / (an_square(half_width) + an_square(half_height));
    float row_part = an_square((float)y + 0.5f - half_height), noise = shot->noise;
    float a = shot->vignette[channel][0], b = shot->vignette[channel][1];
    float gain = 255.0f * 255.0f * shot->gains[channel];
    for (int32_t x = 0, width = shot->width; x < width; x++) {
        float q = (an_square((float)x + 0.5f - half_width) + row_part) * per_corner;
        float level = an_sqrt(band[x] * gain * (1.0f + q * (a + q * b))) + noise * grain[x];
        band[x] = an_clamp(level, 0.0f, 255.0f);
    }
}

static void encode(const AnShot *shot, Bands levels, uint8_t *restrict row) {
    int32_t width = shot->width;
    if (shot->as_aibo)
        for (int32_t x = 0; x < width; x++) {
            float red = levels[0][x], blue = levels[2][x];
            float luma = 0.299f * red + 0.587f * levels[1][x] + 0.114f * blue;
            levels[0][x] = luma;
            levels[1][x] = 128.0f + 0.5f * (red - luma);
            levels[2][x] = 128.0f + 0.5f * (blue - luma);
        }
    for (int32_t band = 0; band < 3; band++)
        for (int32_t x = 0; x < width; x++)
            row[band * width + x] = (uint8_t)(int32_t)(levels[band][x] + 0.5f);
}

AN_VECTORISED
void an_sensor_shoot(const AnScene *scene, const AnShot *shot, AnGrain grain, AnVisible *visible,
                     uint8_t *picture) {
    AnVector inward[4];
    bound_view(shot, inward);
    aim_raster(shot, &visible->raster);
    an_scene_cull(scene, inward, visible);
    float slide = an_abs(shot->yaw_rate * an_cos(shot->tilt)) * shot->exposure_s;
    int32_t smear = an_clamp_int(an_round(slide * focal_length(shot)), 0, AN_MAX_SMEAR);
    AnRandom random;
    an_random_seed(&random, shot->seed);

    Bands edges[2], levels;
    an_scene_draw_row(scene, visible, rays_of(shot, 0, smear), edges[0]);
    for (int32_t y = 0; y < shot->height; y++) {
        an_scene_draw_row(scene, visible, rays_of(shot, y + 1, smear), edges[(y + 1) % 2]);
        for (int32_t channel = 0; channel < 3; channel++) {
            uint32_t stretch = an_random_below(&random, (uint32_t)(grain.count - shot->width));
            gather(edges[0][channel], edges[1][channel], shot->width, smear, levels[channel]);
            expose(shot, channel, y, grain.values + stretch, levels[channel]);
        }
        encode(shot, levels, picture + 3 * y * shot->width);
    }
}
