/* The act stage: a request in; joint commands and camera settings out. Every request passes through
   here, and a motion that is not safe goes no further. */
#ifndef AN_ACT_ACT_H
#define AN_ACT_ACT_H

#include "robot/act/floor_guard.h"
#include "robot/act/motion.h"
#include "robot/messages/world.h"

/* All zero is the state at the start. */
typedef struct {
    AnFloorGuard floor_guard;
    AnMotion motion;
    uint32_t play_ms; /* when the last command is played */
} AnAct;

/* Makes the next batch of commands. Asking to stand switches the motors on. */
void an_act(AnAct *act, const AnWorldModel *world, const AnMotionRequest *request,
            AnActuators *actuators, AnMotionReport *report);

#endif
