/* The behaviours that take the robot to the places of a home. */
#ifndef AN_HOME_ERRANDS_H
#define AN_HOME_ERRANDS_H

#include "robot/decide/behaviours/behaviour.h"
#include "robot/decide/skills/journey.h"
#include "robot/decide/skills/recognition.h"

typedef struct {
    int32_t stage, stage_ms;
    int32_t place;  /* the number of the one that it is going to */
    int32_t missed; /* how many places of a patrol it could not reach */
    AnRecognition recognition;
    AnJourney journey;
} AnErrand;

/* Goes to a place by its number, or with AN_NO_PLACE home. */
AnOutcome an_errand_step(AnErrand *errand, const AnWorldModel *world, AnRequest *request,
                         int32_t place);

/* Their state is an AnErrand. */
AnBehaviourStep an_go_to, an_go_to_set_place, an_go_to_any_home, an_localize_in_any_home,
    an_choose_place, an_patrol;
AnBehaviourTaps an_choose_place_taps;

#endif
