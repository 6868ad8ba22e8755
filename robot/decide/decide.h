/* The decide stage: the world model in; a request out. */
#ifndef AN_DECIDE_DECIDE_H
#define AN_DECIDE_DECIDE_H

#include "robot/decide/shutdown.h"
#include "robot/decide/supervisor.h"

/* All zero is switched on and idle. */
typedef struct {
    AnShutdown shutdown;
    int32_t tired_ms; /* for which the battery has been low enough to walk home */
    AnSupervisor supervisor;
} AnDecide;

/* Call once per batch, with the same request each time. `remote` is the AnBehaviourId that the link
   asks for, or AN_NO_BEHAVIOUR. */
AnActivity an_decide(AnDecide *decide, const AnWorldModel *world, int32_t remote,
                     AnRequest *request);

#endif
