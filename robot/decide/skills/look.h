/* Looking round from where it stands, which most behaviours do. */
#ifndef AN_SKILLS_LOOK_H
#define AN_SKILLS_LOOK_H

#include "robot/messages/batch.h"
#include "robot/messages/request.h"
#include "robot/messages/world.h"

/* All zero is the start. */
typedef struct {
    int32_t stage;
    int32_t sweeps; /* full sweeps of the head so far, each with the body at another heading */
    int32_t turned_ms;
    int32_t confident_ms, lingered_ms; /* at this heading */
    float turn_to;
    uint32_t ends_before, textured_before; /* the world's counters, to measure from */
} AnLook;

/* Keeps the head sweeping this many radians to either side. */
void an_sweep_head(const AnWorldModel *world, AnRequest *request, float reach);

/* Stands and sweeps the head from end to end. Returns true in the batch in which that is done. If
   it is called again, it turns left by `turn` and sweeps again. */
bool an_look_step(AnLook *look, const AnWorldModel *world, AnRequest *request, float turn);
/* Returns whether any frame since the start had something in it. */
bool an_look_has_seen(const AnLook *look, const AnWorldModel *world);

/* Returns true in the batch in which an_relocalize_step has looked all round once, in vain. */
bool an_look_is_round(const AnLook *look);

/* Looks round until the estimate is confident: AN_OUTCOME_RUNNING, then _DONE, _LOST or _BLIND. */
AnOutcome an_relocalize_step(AnLook *look, const AnWorldModel *world, AnRequest *request);

#endif
