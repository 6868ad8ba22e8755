/* Follows a ball round the home, and maps as it goes. It walks where the ball has been, not
   straight at it, so that it takes a door as its owner did. */
#ifndef AN_HOME_FOLLOW_H
#define AN_HOME_FOLLOW_H

#include "robot/decide/behaviours/home/map_start.h"

enum { AN_TRAIL_POINTS = 24 };

typedef struct {
    AnMapStart start;
    int32_t stage, stage_ms;
    int32_t places;     /* as many were marked when it last turned round */
    uint32_t sightings; /* the world's count when it last saw the ball, */
    int32_t unseen_ms;  /* and the time since */
    int32_t trail_length;
    AnFloorPoint trail[AN_TRAIL_POINTS]; /* in odometry's frame, the oldest first */
    AnFullTurn turn;
    AnPursuit pursuit;
} AnFollowing;

AnBehaviourStep an_follow_me;

#endif
