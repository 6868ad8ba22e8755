/* Turns the analogue, drifting buttons into gestures: some taps on one button, or a long hold. */
#ifndef AN_SENSE_BUTTONS_H
#define AN_SENSE_BUTTONS_H

#include "robot/messages/gesture.h"

typedef struct {
    int32_t rest; /* the untouched level, in 1/65536 */
    int32_t contrary_ms, down_ms;
    bool down;
} AnContact;

/* All zero is the state at the start. */
typedef struct {
    AnContact contacts[AN_BUTTONS];
    AnGesture forming;
    int32_t quiet_ms;
    bool spent; /* the present touches have fired already, or make no gesture */
    bool started;
} AnButtons;

/* Takes one tick's levels, and gives the gesture on the back that they complete, if any. */
AnGesture an_buttons_read(AnButtons *buttons, const int32_t levels[AN_BUTTONS], int32_t threshold);
/* The same for a whole batch. */
AnButtonState an_buttons_read_batch(AnButtons *buttons, const AnSensors *sensors,
                                    int32_t threshold);

#endif
