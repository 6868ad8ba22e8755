/* Runs one behaviour at a time: sees that it has what it needs, and ends it when it must. */
#ifndef AN_DECIDE_SUPERVISOR_H
#define AN_DECIDE_SUPERVISOR_H

#include "robot/decide/behaviours/table.h"

/* All zero is idle. */
typedef struct {
    AnActivity activity;
    bool has_begun;    /* the behaviour's needs were met, so it is being stepped */
    int32_t waited_ms; /* for those needs, or idle */
    int32_t to_resume; /* the AnBehaviourId that takes the robot back once it has been carried */
    AnBehaviourStep *step; /* the present behaviour's, for the kind of map that it began with */
    bool has_met_drop; /* the behaviour has ended so, unless the robot turns out to be off its feet
                        */
    bool was_carried;
    bool has_reloaded; /* the stick's map, after a new one came to nothing */
    AnBehaviourState state;
    AnFullTurn last_turn; /* before it ends a map */
} AnSupervisor;

/* Call with each batch. A `wanted` AnBehaviourId replaces the present one; AN_DO_IDLE only stops.
 */
void an_supervisor_step(AnSupervisor *supervisor, const AnWorldModel *world, int32_t wanted,
                        AnRequest *request);
/* Ends the present behaviour, if there is one, and shows why. */
void an_supervisor_end(AnSupervisor *supervisor, const AnWorldModel *world, AnRequest *request,
                       AnOutcome outcome);

#endif
