/* How the mapping of a home begins and ends. In between it goes on whatever the robot does. */
#ifndef AN_HOME_MAP_START_H
#define AN_HOME_MAP_START_H

#include "robot/decide/behaviours/calibrate.h"
#include "robot/decide/skills/finding.h"

/* All zero is the start. */
typedef struct {
    int32_t stage;
    AnCalibration calibration;
    AnFinding finding;
    bool is_new; /* it has begun a new map, and has yet to measure the stride for it */
    AnBodyMeasuring stride;
} AnMapStart;

/* Calibrates and begins a new map, or finds itself in the home that it has and begins to extend
   that. It is done at once if a map is being made already. */
AnOutcome an_map_start_step(AnMapStart *start, const AnWorldModel *world, AnRequest *request);
/* A map takes its metre from odometry, so a new one's first steps measure the stride. Call it once
   the robot has looked round at home. It stops the search for the ball. */
AnOutcome an_first_steps(AnMapStart *start, const AnWorldModel *world, AnRequest *request);
/* Ends the map and saves it. The store is busy until both are over. */
void an_request_map_end(AnRequest *request);

/* The state of the first is an AnMapStart, and that of any behaviour with this `leave` begins with
   one. The supervisor ends the map for the last, as for all that need a finished one. */
AnBehaviourStep an_start_map, an_end_map;
AnBehaviourLeave an_map_start_leave;

#endif
