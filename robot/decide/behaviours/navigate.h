/* The behaviours that use a learned room. It walks only while it is sure where it is. */
#ifndef AN_BEHAVIOURS_NAVIGATE_H
#define AN_BEHAVIOURS_NAVIGATE_H

#include "robot/decide/behaviours/look.h"
#include "robot/decide/route.h"

/* All zero is the start. */
typedef struct {
    bool moving;
    bool is_last_move;               /* it is too short to need checking */
    AnPose sure_pose, sure_odometry; /* when it was last sure where it is */
    int32_t doubt_ms, doubts, arrivals, bumps;
    uint32_t seen;  /* the count of textured frames at the last batch */
    float furthest; /* that it has been from the goal */
    AnLook look;
    AnRoute route;
} AnJourney;

typedef struct {
    int32_t stage;
    AnLook look;
} AnBearing;

/* Walks toward a pose of the room with the head sweeping; see an_route_step. */
AnOutcome an_walk_step(AnRoute *route, AnRobot *robot, AnPose from, AnPose goal, bool exactly);
/* Finds out where it is, walks to the goal, and looks again to check that it is there. */
AnOutcome an_journey_step(AnJourney *journey, AnRobot *robot, AnPose goal);
/* The same as a whole behaviour, which shows its progress. */
AnOutcome an_travel_step(AnJourney *journey, AnRobot *robot, AnPose goal);
/* Turns on the spot to a heading of the room; AN_OUTCOME_DONE for as long as it faces it. */
AnOutcome an_face_step(AnJourney *journey, AnRobot *robot, float heading);

AnOutcome an_go_home(AnRobot *robot, void *task);
AnOutcome an_go_to_place(AnRobot *robot, void *task);
AnOutcome an_hold_heading(AnRobot *robot, void *task);
AnOutcome an_localize(AnRobot *robot, void *task);
AnOutcome an_teach_heading(AnRobot *robot, void *task);
AnOutcome an_teach_place(AnRobot *robot, void *task);

#endif
