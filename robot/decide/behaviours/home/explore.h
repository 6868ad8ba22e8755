/* Maps what it can reach by itself: it walks to the nearest frontier of the known floor, again and
   again, and then back home. */
#ifndef AN_HOME_EXPLORE_H
#define AN_HOME_EXPLORE_H

#include "robot/decide/behaviours/home/map_start.h"
#include "robot/decide/skills/journey.h"

typedef struct {
    AnMapStart start;
    int32_t stage, stage_ms, total_ms;
    int32_t allowed_ms; /* to reach the frontier */
    AnPose frontier;
    bool is_exhausted; /* it found no frontier, and has turned round since to make sure */
    AnFullTurn turn;
    AnPursuit pursuit;
    AnJourney journey;
} AnExploration;

AnBehaviourStep an_explore;

#endif
