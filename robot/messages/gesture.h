/* What a person does with the buttons. */
#ifndef AN_MESSAGES_GESTURE_H
#define AN_MESSAGES_GESTURE_H

#include <stdbool.h>

#include "robot/port.h"

enum { AN_NO_GESTURE = 0, AN_HOLD = -1 };

/* Some taps on one button of the back, or a long hold. */
typedef struct {
    int32_t button; /* an AnButton */
    int32_t taps;   /* their count, AN_HOLD or AN_NO_GESTURE */
} AnGesture;

typedef struct {
    AnGesture gesture; /* the one that was completed in this batch, if any */
    bool is_touched[AN_BUTTONS];
} AnButtonState;

#endif
