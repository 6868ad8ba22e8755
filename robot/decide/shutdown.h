/* Switching off in order: lie down, finish saving, close the log. */
#ifndef AN_DECIDE_SHUTDOWN_H
#define AN_DECIDE_SHUTDOWN_H

#include "robot/decide/supervisor.h"

/* All zero is switched on. */
typedef struct {
    int32_t reason; /* an AnOutcome */
    int32_t waited_ms;
    bool is_safe; /* to cut the power */
} AnShutdown;

/* With each batch. True from the moment that it begins to switch off. */
bool an_shutdown_step(AnShutdown *shutdown, AnSupervisor *supervisor, AnRobot *robot,
                      bool power_button);

#endif
