/* Walks and looks as a person on the link says. */
#ifndef AN_BEHAVIOURS_DRIVE_H
#define AN_BEHAVIOURS_DRIVE_H

#include "robot/decide/behaviours/behaviour.h"

typedef struct {
    int32_t running_ms;
    bool is_held_up; /* by an obstacle */
} AnDriving;

AnBehaviourStep an_drive;

#endif
