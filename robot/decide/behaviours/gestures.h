/* Which gesture on the back starts which behaviour, by the table. */
#ifndef AN_BEHAVIOURS_GESTURES_H
#define AN_BEHAVIOURS_GESTURES_H

#include "robot/sense/buttons.h"

enum { AN_NO_BEHAVIOUR = -1 };

/* An AnBehaviourId, or AN_NO_BEHAVIOUR. */
int32_t an_behaviour_of(AnGesture gesture);
AnGesture an_gesture_of(int32_t behaviour);

#endif
