/* Getting to a pose of the map. Lost, it searches for a view that it knows; otherwise it
   walks only while it knows where it is. */
#ifndef AN_SKILLS_NAVIGATION_H
#define AN_SKILLS_NAVIGATION_H

#include "robot/decide/skills/look.h"
#include "robot/decide/skills/steering.h"
#include "robot/decide/skills/view_search.h"

/* All zero is the start. */
typedef struct {
    bool is_moving;
    bool is_last_move;                   /* it is too short to need checking */
    AnPose anchor_pose, anchor_odometry; /* when the estimate was last confident */
    int32_t unsure_ms;                   /* since then */
    int32_t relocalizations, arrivals, bumps, blockages;
    uint32_t textured_frames; /* the world's count at the last batch */
    float furthest;           /* metres that it has been from the goal */
    bool is_near_goal;        /* set by a caller who knows so; then it never searches far */
    bool is_seeking_view;
    bool is_ducking, has_ducked; /* it keeps its head level, in case it is under something */
    float raised_tilt;           /* from before that */
    AnPose viewpoint, ducked_at; /* in the odometry frame */
    AnRangeScan scan;            /* of the present look round */
    AnViewSearch search;
    AnLook look;
    AnSteering steering;
} AnNavigation;

/* Walks from one pose of the map toward another, with the head sweeping; see an_steer. */
AnOutcome an_walk_step(AnSteering *steering, const AnWorldModel *world, AnRequest *request,
                       AnPose from, AnPose goal, bool exactly);
/* Finds out where it is, walks to the goal, and looks again to check that it is there. */
AnOutcome an_navigate_step(AnNavigation *navigation, const AnWorldModel *world, AnRequest *request,
                           AnPose goal);
/* The same as a whole behaviour, which shows its progress. */
AnOutcome an_travel_step(AnNavigation *navigation, const AnWorldModel *world, AnRequest *request,
                         AnPose goal);
/* Turns on the spot to a heading of the map. Returns AN_OUTCOME_DONE for as long as it faces it. */
AnOutcome an_face_step(AnNavigation *navigation, const AnWorldModel *world, AnRequest *request,
                       float heading);

#endif
