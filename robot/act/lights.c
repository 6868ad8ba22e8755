#include "robot/act/lights.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"

enum { ON = 255, FRONT = 1, MIDDLE = 2, REAR = 4 };
enum {
    BLINK_MS = 400,      /* slow enough to count */
    PAUSE_BLINKS = 2,    /* left out between two counts */
    HEARTBEAT_MS = 2000, /* between the flashes of an idle robot, each a tenth of this long */
    BATTERY_WARNING_PERCENT = 10 /* above the charge at which it switches off: about 9 minutes */
};
/* Spreads, in radians and metres, under which the green light is steady. */
#define PRECISE_HEADING (3.0f * AN_DEGREE)
#define PRECISE_POSITION 0.15f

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
    [AN_OUTCOME_UNCALIBRATED] = {FRONT | REAR, true},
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
    bool precise = status->heading_spread < PRECISE_HEADING &&
                   (status->spots == 1 || status->position_spread < PRECISE_POSITION);
    lights->mode_green = lit(status->confident && (precise || blink(status->time_ms)));
    lights->mode_blue = lit(status->spots && !status->confident);
}

static void show_trouble(AnLights *lights, int32_t trouble, uint32_t time_ms) {
    lights->mode_red = lit(!TROUBLES[trouble].blinks || blink(time_ms));
    for (int32_t i = 0; i < AN_COUNT(lights->back_colour); i++)
        lights->back_colour[i] = lit(TROUBLES[trouble].back >> i & 1);
}

AnLights an_lights_show(const AnWorldModel *world, const AnActivity *activity,
                        const AnStatus *status, bool is_linked) {
    AnLights lights;
    an_clear(&lights, sizeof lights);
    bool idle = status->behaviour == AN_DO_IDLE;
    if (idle && TROUBLES[activity->shown_outcome].back)
        show_trouble(&lights, activity->shown_outcome, status->time_ms);
    else
        show_confidence(&lights, status);
    if (!idle) {
        show_behaviour(&lights, activity->gesture, status->time_ms);
        show_progress(&lights, status->progress_percent);
    }
    for (int32_t i = 0; i < AN_COUNT(lights.back_white); i++)
        lights.back_white[i] = lit(world->buttons.is_touched[i]);
    /* An idle robot always shows a sign of life. */
    lights.head_white = lit(idle && (activity->shown_outcome == AN_OUTCOME_DONE ||
                                     status->time_ms % HEARTBEAT_MS < HEARTBEAT_MS / 10));
    lights.head_colour =
        lit(status->battery_percent <=
            world->configuration.robot.battery_low_percent + BATTERY_WARNING_PERCENT);
    lights.wireless = lit(is_linked);
    return lights;
}
