#include "compass.h"

#include <aibonav.h>
#include <stdio.h>

#include "esp_camera.h"
#include "map.h" /* aibonav export map room.map -o map.h */

/* Across the picture's width. Lenses differ: `aibonav learn` measures it from a turn. */
#define FOV_DEG 56.0f

/* The pins of an AI-Thinker ESP32-CAM. A picture of 160 x 120 fits in the internal RAM. */
static const camera_config_t CAMERA = {
    .pin_pwdn = 32,
    .pin_reset = -1,
    .pin_xclk = 0,
    .pin_sccb_sda = 26,
    .pin_sccb_scl = 27,
    .pin_d7 = 35,
    .pin_d6 = 34,
    .pin_d5 = 39,
    .pin_d4 = 36,
    .pin_d3 = 21,
    .pin_d2 = 19,
    .pin_d1 = 18,
    .pin_d0 = 5,
    .pin_vsync = 25,
    .pin_href = 23,
    .pin_pclk = 22,
    .xclk_freq_hz = 20000000,
    .pixel_format = PIXFORMAT_RGB565,
    .frame_size = FRAMESIZE_QQVGA,
    .fb_count = 1,
    .fb_location = CAMERA_FB_IN_DRAM,
};

static AnLocalizer localizer;
static struct timeval last_time;

static bool fail(const char *why) {
    puts(why);
    return false;
}

bool compass_start(void) {
    if (esp_camera_init(&CAMERA) != ESP_OK) return fail("The camera does not start.");
    if (an_map_check(aibonav_map, sizeof aibonav_map) != AN_MAP_OK)
        return fail("The map is damaged, or from a newer aibonav.");
    AnMap map;
    an_map_attach(&map, aibonav_map);
    AnCompassParameters parameters = an_compass_defaults();
    parameters.tilt_noise_deg = 5.0f; /* a board is seldom mounted quite level */
    if (!an_localizer_init(&localizer, &map, &parameters)) return fail("The map does not open.");
    /* Leave these two lines out if this camera filmed the map. */
    AnCamera own = {.fov = FOV_DEG * AN_DEGREE};
    localizer.scanner.camera = own;
    return true;
}

static float seconds_until(struct timeval time) {
    float seconds =
        (float)(time.tv_sec - last_time.tv_sec) + 1e-6f * (float)(time.tv_usec - last_time.tv_usec);
    last_time = time;
    return seconds;
}

void compass_step(void) {
    camera_fb_t *frame = esp_camera_fb_get();
    if (!frame) return;
    AnImage image = {.planes = {{frame->buf, 2 * (int32_t)frame->width, 2}},
                     .width = (int32_t)frame->width,
                     .height = (int32_t)frame->height,
                     .encoding = AN_RGB565_BIG_ENDIAN};
    AnView level = {.pan = 0.0f, .tilt = 0.0f};
    AnObservation observation;
    an_scan(&localizer.scanner, &image, &level, &observation);
    /* A robot with odometry calls an_localizer_move instead. */
    an_localizer_wander(&localizer, seconds_until(frame->timestamp));
    esp_camera_fb_return(frame);
    an_localizer_see(&localizer, &observation);

    if (localizer.estimate.confident)
        printf("heading %.1f\n", (double)(localizer.estimate.pose.heading / AN_DEGREE));
    else
        puts("not sure");
}
