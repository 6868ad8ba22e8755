/* Runs one behaviour at a time: sees that it has what it needs, and ends it when it must. */
#ifndef AN_DECIDE_SUPERVISOR_H
#define AN_DECIDE_SUPERVISOR_H

#include "robot/decide/behaviours/table.h"

/* All zero is idle. */
typedef struct {
    bool begun;         /* the behaviour's needs were met, and it has been stepped */
    int32_t waited_ms;  /* for those needs, or idle */
    int32_t unseen_ms;  /* since the camera's last frame */
    int32_t trouble;    /* the AnOutcome that the lights show while it is idle */
    int32_t resumed_by; /* the AnBehaviourId that takes it back once it has been carried */
    bool was_carried;
    AnTask task;
} AnSupervisor;

/* Stops the present behaviour and starts this one; AN_DO_IDLE only stops. */
void an_supervisor_request(AnSupervisor *supervisor, AnRobot *robot, int32_t behaviour);
/* Ends the present behaviour, if there is one, and shows why. */
void an_supervisor_end(AnSupervisor *supervisor, AnRobot *robot, AnOutcome outcome);
/* Ends it only if it moves or looks. */
void an_supervisor_interrupt(AnSupervisor *supervisor, AnRobot *robot, AnOutcome outcome);

/* With each batch; `hazard` is an_body_sense's. */
void an_supervisor_step(AnSupervisor *supervisor, AnRobot *robot, AnOutcome hazard);
/* With each frame. */
void an_supervisor_see(AnSupervisor *supervisor, AnRobot *robot, const AnShot *shot);

#endif
