/* The local planner: steers to a goal, round obstacles. The robot faces the way that it walks,
   because its range sensors look ahead, and sidesteps only for the last few centimetres. */
#ifndef AN_SKILLS_STEERING_H
#define AN_SKILLS_STEERING_H

#include "robot/messages/request.h"
#include "robot/messages/world.h"

/* All zero is the start of a walk. */
typedef struct {
    float nearest;      /* metres: the closest that it has been to the goal */
    int32_t stalled_ms; /* since it last came nearer */
    int32_t detour;     /* 1 while it goes round the left of something, -1 round the right */
    AnPose mark, mark_odometry; /* where the stretch began that is being checked for a bump */
    int32_t bumps, backing_ms;
    int32_t aligning_ms; /* since it began to turn to the goal's heading */
    bool has_started, is_close, is_settling, has_mark;
} AnSteering;

/* Call with each batch. `goal` is in the body's frame, and its heading counts only if `exactly`.
   Sets the velocity, and returns AN_OUTCOME_RUNNING, _DONE, _BLOCKED or _DROP. */
AnOutcome an_steer(AnSteering *steering, const AnWorldModel *world, AnRequest *request, AnPose goal,
                   bool exactly);
/* Call before an_steer if `pose` is an estimate in true metres. When that falls far behind the
   odometry, the body is pushing against something; then an_steer backs off and goes round. */
void an_detect_bump(AnSteering *steering, const AnWorldModel *world, AnRequest *request,
                    AnPose pose);
/* Turns on the spot. Returns true, and stands, once `angle` is small. */
bool an_turn_by(AnRequest *request, float angle);
void an_halt(AnRequest *request);

#endif
