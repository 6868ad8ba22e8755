/* Switches off in order: lie down, finish saving, close the log. After the power button the
   motors are off already, so it does not wait to lie down. */
#ifndef AN_DECIDE_SHUTDOWN_H
#define AN_DECIDE_SHUTDOWN_H

#include "robot/messages/request.h"
#include "robot/messages/world.h"

/* All zero is switched on. */
typedef struct {
    int32_t reason; /* an AnOutcome; nonzero once it has begun */
    int32_t waited_ms;
    bool is_log_closed;
    bool is_safe; /* to cut the power */
} AnShutdown;

/* Returns true once: in the batch in which the power button or the battery makes it begin. */
bool an_shutdown_begins(AnShutdown *shutdown, const AnBodyState *body);
/* Call with each batch from then on. */
void an_shutdown_step(AnShutdown *shutdown, const AnWorldModel *world, AnRequest *request);

#endif
