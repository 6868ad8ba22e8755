/* Pure pursuit: walks toward a point a little way along a route, bending round what the range
   sensors see, and backs out when it gets nowhere. */
#ifndef AN_SKILLS_PURSUIT_H
#define AN_SKILLS_PURSUIT_H

#include "robot/decide/skills/look.h"
#include "robot/decide/skills/steering.h"

/* All zero is the start. */
typedef struct {
    float bend;         /* radians by which it last turned aside */
    AnPose mark;        /* the odometry where it last made headway, */
    int32_t stalled_ms; /* and the time since */
    int32_t stalls;     /* how often it has had to back out */
    bool has_stretch;   /* over which a bump is being judged; it began at these two */
    AnPose stretch_pose, stretch_odometry;
    int32_t backing_ms;
} AnPursuit;

/* Walks toward a point in the body's frame, and slows down for the last of `room` metres. */
void an_pursue(AnPursuit *pursuit, const AnWorldModel *world, AnRequest *request, AnPose target,
               float room);
/* Follows the world's route, which must have been found, from this pose of the map. */
void an_pursue_route(AnPursuit *pursuit, const AnWorldModel *world, AnRequest *request,
                     AnPose from);
/* Takes the body's turn off the head's speed, so that one picture still overlaps the next. */
void an_slow_head_in_turn(AnRequest *request);
/* Stands and looks ahead. That is not a stall. */
void an_pursuit_wait(AnPursuit *pursuit, const AnWorldModel *world, AnRequest *request);
/* Turns left on the spot, slowly enough to map. `turned` is the caller's, and starts at zero.
   Returns true once it has turned right round. */
typedef struct {
    float turned, heading;
    bool has_begun;
} AnFullTurn;
bool an_full_turn_step(AnFullTurn *turn, const AnWorldModel *world, AnRequest *request);

#endif
