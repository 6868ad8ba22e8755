/* The behaviours that look after what the robot keeps. */
#ifndef AN_BEHAVIOURS_CHORES_H
#define AN_BEHAVIOURS_CHORES_H

#include "robot/decide/behaviours/look.h"

typedef struct {
    bool asked, is_out_of_room;
    int32_t frames, aimed_ms;
} AnChore;

/* Forgets the room, its places and the colours. The stick keeps them. */
AnOutcome an_reset(AnRobot *robot, void *task);
AnOutcome an_save(AnRobot *robot, void *task);
AnOutcome an_load(AnRobot *robot, void *task);
/* Logs sharp frames from one end of the head's reach to the other. */
AnOutcome an_save_frames(AnRobot *robot, void *task);
void an_save_frames_see(AnRobot *robot, void *task, const AnShot *shot);

#endif
