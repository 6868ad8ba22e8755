/* Logs sharp frames from one end of the head's reach to the other. */
#ifndef AN_BEHAVIOURS_SAVE_FRAMES_H
#define AN_BEHAVIOURS_SAVE_FRAMES_H

#include "robot/decide/behaviours/behaviour.h"

typedef struct {
    bool has_started, is_saving;
    int32_t frames;
    int32_t aimed_ms; /* since the head reached this frame's pan */
} AnFrameSaving;

AnBehaviourStep an_save_frames;

#endif
