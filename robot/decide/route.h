/* Steers to a goal, round obstacles. It walks facing the way that it goes, because the sensor
   that finds drops looks only ahead, and sidesteps for the last few centimetres alone. */
#ifndef AN_DECIDE_ROUTE_H
#define AN_DECIDE_ROUTE_H

#include "robot/sense/obstacles.h"

/* All zero is the start of a walk. */
typedef struct {
    float nearest;      /* that it has been to the goal */
    int32_t stalled_ms; /* since it last came nearer */
    int32_t detour;     /* 1 while it goes round the left of something, -1 round the right */
    AnPose mark, mark_odometry; /* where the stretch began over which it feels for a bump */
    int32_t bumps, backing_ms;
    bool started, close, marked;
} AnRoute;

/* With each batch. `goal` is in the body's frame, and its heading counts only if `exactly`.
   Sets the body's velocity, and gives AN_OUTCOME_RUNNING, _DONE or _BLOCKED. */
AnOutcome an_route_step(AnRoute *route, AnBody *body, const AnObstacles *obstacles, AnPose goal,
                        bool exactly);
/* Before each step, if `pose` is an estimate in true metres: notices legs that get nowhere. */
void an_route_feel(AnRoute *route, const AnBody *body, AnObstacles *obstacles, AnPose pose);
/* Turns on the spot; true, and no velocity, once `angle` is small. */
bool an_turn_by(AnBody *body, float angle);
void an_halt(AnBody *body);

#endif
