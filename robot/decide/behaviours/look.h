/* Looking round from where it stands, which most behaviours do. All zero is each struct's start. */
#ifndef AN_BEHAVIOURS_LOOK_H
#define AN_BEHAVIOURS_LOOK_H

#include "robot/robot.h"

typedef struct {
    int32_t stage;
    int32_t stands; /* from which it has swept */
    int32_t turned_ms;
    int32_t sure_ms, lingered_ms; /* at this stand */
    float turn_to;
    uint32_t sweeps_before, textured_before;
} AnLook;

/* Keeps the head sweeping this far to either side. */
void an_sweep_head(AnRobot *robot, float reach);

/* Stands and sweeps the head from end to end, and is true at the moment that this is done. If it is
   stepped on, it turns left by `turn` and sweeps again. */
bool an_look_step(AnLook *look, AnRobot *robot, float turn);
/* Whether any frame since the start had something in it. */
bool an_look_has_seen(const AnLook *look, const AnRobot *robot);

/* Looks round until it is sure where it is: AN_OUTCOME_RUNNING, then _DONE, _LOST or _BLIND. */
AnOutcome an_survey_step(AnLook *look, AnRobot *robot);

#endif
