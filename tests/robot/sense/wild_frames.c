/* Gives the body's fit seeded pictures that slide, stand, saturate or are noise, with stated motions
   that may have nothing to do with them. Prints how many frames it could follow. */
#include <assert.h>
#include <stdio.h>

#include "native/base/random.h"
#include "robot/sense/calibration/body_fit.h"
#include "robot/sense/localization.h"

enum { WIDTH = 104, HEIGHT = 80 };
static AnRandom dice;
static AnBodyFit fit;
static uint8_t pixels[HEIGHT][WIDTH];

static uint32_t below(uint32_t count) {
    return an_random_below(&dice, count);
}

static float within(float limit) {
    return below(4) ? limit * ((float)below(2001) - 1000.0f) / 1000.0f : 0.0f;
}

static void paint(uint32_t kind, int32_t shift) {
    for (uint32_t y = 0; y < HEIGHT; y++)
        for (uint32_t x = 0; x < WIDTH; x++) {
            uint32_t cell = ((x + (uint32_t)shift) / 5 * 977u + y / 5) * 2654435761u;
            uint8_t level = (uint8_t)((cell ^ cell >> 15) * 2246822519u >> 24);
            const uint8_t kinds[] = {level, level & 128 ? 255 : 0, (x + shift) & 8 ? 255 : 0, 255,
                                     (uint8_t)below(256)};
            pixels[y][x] = kinds[kind];
        }
}

int main(void) {
    an_random_seed(&dice, 1);
    AnCamera camera = an_ers7_camera();
    AnPlane plane = {pixels[0], WIDTH, 1};
    AnImage image = {{plane, plane, plane}, WIDTH, HEIGHT, AN_RGB, 0, 0};
    AnBodyCalibration body = an_body_nominal();
    AnPosedFrame frame = {.image = &image};
    int32_t followed = 0, shift = 1 << 20;
    for (int32_t spell = 0; spell < 60; spell++) {
        uint32_t kind = below(2) ? below(2) : below(5);
        bool is_walking = below(2), is_wild = !below(4);
        float tilt = within(1.5f), height = an_abs(within(0.3f));
        for (int32_t i = 0; i < 20; i++) {
            float reach = is_wild ? 3.0f : 0.06f, turn = within(reach);
            paint(kind, shift -= an_round(96.0f * turn * (float)below(3)));
            frame.view = (AnView){is_walking ? 0.0f : an_wrap(frame.view.pan + turn), tilt,
                                  within(reach), 0.15f, 0.0f, height, 30.0f * turn, within(reach)};
            AnPose step = {within(0.1f * reach), 0.0f, turn};
            if (is_walking) frame.odometry = an_pose_compose(frame.odometry, step);
            followed += an_body_fit_see(&fit, &camera, &frame, an_abs(within(5.0f)), is_walking);
            assert(an_abs(an_body_fit_heading(&fit)) <= AN_PI);
        }
        uint32_t step = below(6);
        if (step <= 1) an_fit_head(&fit, camera.fov, &body);
        if (step == 2) an_fit_turn(&fit, 1.0f, &body);
        if (step == 3) an_fit_stride(&fit, &body);
        if (step == 4) fit.is_for_stride = true;
        an_body_clamp(&body);
        assert(an_parameters_check(an_body_table(), &body) < 0);
        an_body_lens(&body, &camera);
    }
    printf("%d\n", followed);
    return 0;
}
