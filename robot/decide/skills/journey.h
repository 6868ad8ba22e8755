/* Gets to a pose of a home, along the planner's routes. It walks only while it knows where it is,
   and reports an arrival only once it has stood there and looked. */
#ifndef AN_SKILLS_JOURNEY_H
#define AN_SKILLS_JOURNEY_H

#include "robot/decide/skills/finding.h"

/* All zero is the start. */
typedef struct {
    int32_t stage, stage_ms, total_ms;
    AnPose anchor_pose, anchor_odometry; /* when the estimate was last confident */
    int32_t unsure_ms;                   /* since then */
    float length, longest;               /* metres of the route that it follows, now and at most */
    int32_t waited_ms;                   /* for that route to open again */
    int32_t findings, fresh_starts, arrivals;
    uint32_t sweep_ends; /* the world's count when it came to stand */
    AnFinding finding;
    AnPursuit pursuit;
    AnSteering steering;
} AnJourney;

/* Returns AN_OUTCOME_RUNNING, then _DONE, _BLOCKED, _LOST or _BLIND. It shows its progress. */
AnOutcome an_journey_step(AnJourney *journey, const AnWorldModel *world, AnRequest *request,
                          AnPose goal, bool has_heading);

#endif
