#include "robot/sense/buttons.h"

#include "native/base/maths.h"

enum {
    ONE = 65536,      /* levels are fixed-point numbers */
    DEBOUNCE_MS = 24, /* three ticks, which a spike does not last */
    HOLD_MS = 1500,   /* far longer than any tap */
    GAP_MS = 500,     /* this long without a touch ends a row of taps */
    STUCK_MS = 20000, /* no finger stays this long: the resting level has jumped */
    RISE_TICKS = 256, /* the resting level follows slowly upward, where the presses are, */
    FALL_TICKS = 32   /* and quickly downward */
};

/* True at the moment of a press. */
static bool follow(AnContact *contact, int32_t level, int32_t threshold) {
    int32_t excess = level - contact->rest;
    bool down = excess > (contact->down ? threshold / 2 : threshold);
    if (!down) contact->rest += excess / (excess > 0 ? RISE_TICKS : FALL_TICKS);
    contact->down_ms = contact->down ? contact->down_ms + AN_TICK_MS : 0;
    if (contact->down_ms >= STUCK_MS) contact->rest = level;

    contact->contrary_ms = down != contact->down ? contact->contrary_ms + AN_TICK_MS : 0;
    if (contact->contrary_ms < DEBOUNCE_MS) return false;
    contact->contrary_ms = 0;
    contact->down = down;
    return down;
}

static void count_press(AnButtons *buttons, int32_t button) {
    AnGesture *forming = &buttons->forming;
    /* A stroke or a carrying hand touches several buttons, and means nothing. */
    if (button == AN_HEAD_TOUCH || (forming->taps && forming->button != button))
        buttons->spent = true;
    forming->button = button;
    forming->taps = an_min_int(forming->taps + 1, 100);
}

AnGesture an_buttons_read(AnButtons *buttons, const int32_t levels[AN_BUTTONS], int32_t threshold) {
    AnGesture gesture = {0, AN_NO_GESTURE};
    bool touched = false;
    for (int32_t i = 0; i < AN_BUTTONS; i++) {
        int32_t level = an_clamp_int(levels[i], 0, 255) * ONE;
        if (!buttons->started) buttons->contacts[i].rest = level;
        /* The head's sensor is the weaker one, and missing it is the worse mistake. */
        int32_t needed = threshold * (i == AN_HEAD_TOUCH ? ONE * 3 / 4 : ONE);
        if (follow(&buttons->contacts[i], level, needed)) count_press(buttons, i);
        touched |= buttons->contacts[i].down;
    }
    buttons->started = true;
    buttons->quiet_ms = touched ? 0 : an_min_int(buttons->quiet_ms + AN_TICK_MS, GAP_MS);

    AnGesture *forming = &buttons->forming;
    if (!buttons->spent && forming->taps == 1 &&
        buttons->contacts[forming->button].down_ms >= HOLD_MS) {
        gesture.button = forming->button;
        gesture.taps = AN_HOLD;
        buttons->spent = true;
    } else if (buttons->quiet_ms == GAP_MS) {
        if (!buttons->spent) gesture = *forming;
        forming->taps = AN_NO_GESTURE;
        buttons->spent = false;
    }
    return gesture;
}

AnButtonState an_buttons_read_batch(AnButtons *buttons, const AnSensors *sensors,
                                    int32_t threshold) {
    AnButtonState state = {.gesture = {0, AN_NO_GESTURE}};
    for (int32_t tick = 0; tick < AN_BATCH_TICKS; tick++) {
        AnGesture gesture = an_buttons_read(buttons, sensors->samples[tick].buttons, threshold);
        if (gesture.taps != AN_NO_GESTURE) state.gesture = gesture;
    }
    for (int32_t i = 0; i < AN_BUTTONS; i++) state.is_touched[i] = buttons->contacts[i].down;
    return state;
}
