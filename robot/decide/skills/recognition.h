/* Finds out which of the stick's homes it is in. It looks round with the map in use and, if that
   fits nowhere, with each of the others. If none fits, it goes back to the first. */
#ifndef AN_SKILLS_RECOGNITION_H
#define AN_SKILLS_RECOGNITION_H

#include "robot/decide/skills/finding.h"

/* All zero is the start. */
typedef struct {
    int32_t stage;
    int32_t first_room, tried; /* the one that was in use, and how many others it has asked for */
    AnFinding finding;
} AnRecognition;

/* Returns AN_OUTCOME_RUNNING, then _DONE if it knows where it is, _LOST, _BLIND or _STICK_FAILED.
   After _LOST, `finding` may be stepped on, to walk to a better view. */
AnOutcome an_recognition_step(AnRecognition *recognition, const AnWorldModel *world,
                              AnRequest *request);

#endif
