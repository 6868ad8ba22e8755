/* Finds out where in a home it is. It looks round; if that does not settle it, it walks a little
   way in the most open direction, from where look-alike places differ, and looks again. */
#ifndef AN_SKILLS_FINDING_H
#define AN_SKILLS_FINDING_H

#include "robot/decide/skills/pursuit.h"

enum { AN_FINDING_SECTORS = 18 };

/* All zero is the start. */
typedef struct {
    int32_t stage, waited_ms;
    int32_t moves;
    AnLook look;
    uint8_t closeness[AN_FINDING_SECTORS]; /* by odometry's heading: centimetres short of 1.5 m */
    AnPose target;                         /* of the move, in odometry's frame, and its direction */
    AnPursuit pursuit;
} AnFinding;

/* Returns AN_OUTCOME_RUNNING, then _DONE, _BLIND, or after `most_moves` in vain _LOST. */
AnOutcome an_finding_step(AnFinding *finding, const AnWorldModel *world, AnRequest *request,
                          int32_t most_moves);

#endif
