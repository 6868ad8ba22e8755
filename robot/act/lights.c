#include "robot/act/lights.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"

enum { ON = 255, BLINK_MS = 400, PAUSE_BLINKS = 2, FRONT = 1, MIDDLE = 2, REAR = 4 };

/* Red is steady for a trouble of the body and blinks for the others; the back says which. */
static const struct {
    uint8_t back;
    bool blinks;
} TROUBLES[AN_OUTCOMES] = {
    [AN_OUTCOME_DROP] = {FRONT, false},
    [AN_OUTCOME_LIFTED] = {MIDDLE, false},
    [AN_OUTCOME_FALLEN] = {REAR, false},
    [AN_OUTCOME_BLOCKED] = {FRONT | MIDDLE, false},
    [AN_OUTCOME_JAMMED] = {FRONT | REAR, false},
    [AN_OUTCOME_BATTERY_LOW] = {FRONT | MIDDLE | REAR, false},
    [AN_OUTCOME_BLIND] = {FRONT, true},
    [AN_OUTCOME_LOST] = {MIDDLE, true},
    [AN_OUTCOME_UNLEARNED] = {REAR, true},
    [AN_OUTCOME_STICK_FAILED] = {FRONT | MIDDLE | REAR, true},
};

static uint8_t lit(bool on) {
    return on ? ON : 0;
}

static bool blink(uint32_t time_ms) {
    return time_ms % BLINK_MS < BLINK_MS / 2;
}

/* The button that was pressed plays its gesture back: so many blinks and a pause, or steady. */
static void show_behaviour(AnLights *lights, AnGesture gesture, uint32_t time_ms) {
    bool on = gesture.taps == AN_HOLD;
    if (gesture.taps > 0) {
        int32_t beat = (int32_t)(time_ms / BLINK_MS) % (gesture.taps + PAUSE_BLINKS);
        on = beat < gesture.taps && blink(time_ms);
    }
    lights->back_colour[gesture.button] = lit(on);
}

static void show_progress(AnLights *lights, int32_t percent) {
    int32_t light = percent * AN_FACE_LIGHTS * ON / 100;
    for (int32_t i = 0; i < AN_FACE_LIGHTS; i++)
        lights->face[i] = (uint8_t)an_clamp_int(light - i * ON, 0, ON);
}

static void show_confidence(AnLights *lights, const AnStatus *status) {
    bool precise = status->heading_spread < 3.0f * AN_DEGREE &&
                   (status->spots == 1 || status->position_spread < 0.15f);
    lights->mode_green = lit(status->confident && (precise || blink(status->time_ms)));
    lights->mode_blue = lit(status->spots && !status->confident);
}

static void show_trouble(AnLights *lights, int32_t trouble, uint32_t time_ms) {
    lights->mode_red = lit(!TROUBLES[trouble].blinks || blink(time_ms));
    for (int32_t i = 0; i < AN_COUNT(lights->back_colour); i++)
        lights->back_colour[i] = lit(TROUBLES[trouble].back >> i & 1);
}

AnLights an_lights_show(const AnStatus *status, const AnButtons *buttons, AnLightCues cues) {
    AnLights lights;
    an_clear(&lights, sizeof lights);
    bool idle = status->behaviour == AN_DO_IDLE;
    if (idle && TROUBLES[cues.trouble].back)
        show_trouble(&lights, cues.trouble, status->time_ms);
    else
        show_confidence(&lights, status);
    if (!idle) {
        show_behaviour(&lights, cues.gesture, status->time_ms);
        show_progress(&lights, status->progress_percent);
    }
    for (int32_t i = 0; i < AN_COUNT(lights.back_white); i++)
        lights.back_white[i] = lit(buttons->contacts[i].down);
    /* An idle robot always shows a sign of life. */
    lights.head_white =
        lit(idle && (cues.trouble == AN_OUTCOME_DONE || status->time_ms % 2000 < 200));
    lights.head_colour = lit(cues.battery_weak);
    lights.wireless = lit(cues.peer_connected);
    return lights;
}
