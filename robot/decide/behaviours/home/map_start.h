/* How the mapping of a home begins and ends. In between it goes on whatever the robot does. */
#ifndef AN_HOME_MAP_START_H
#define AN_HOME_MAP_START_H

#include "robot/decide/behaviours/calibrate.h"
#include "robot/decide/skills/finding.h"

/* All zero is the start. */
typedef struct {
    int32_t stage, stage_ms;
    bool stays;    /* whoever drives it decides where it walks, so it measures no stride */
    bool is_aside; /* it has turned left for a second try at its stride */
    AnCalibration calibration;
    AnFinding finding;
    AnPose home;        /* by odometry, */
    float stride_scale; /* and the stride as it was known, before that was measured */
    AnBodyMeasuring stride;
} AnMapStart;

/* Calibrates, takes a few steps to measure its stride, and begins a new map, or finds itself in the
   home that it has and begins to extend that. It is done at once if a map is being made already. */
AnOutcome an_map_start_step(AnMapStart *start, const AnWorldModel *world, AnRequest *request);
/* Turns round once, which closes the map's last loop. Without that, the way back to home may lie
   15 cm beside the way out. Returns true when it is over. */
bool an_last_turn_step(AnFullTurn *turn, const AnWorldModel *world, AnRequest *request);
/* Ends the map and saves it. The store is busy until both are over. */
void an_request_map_end(AnRequest *request);

/* The state of the first is an AnMapStart, and that of any behaviour with this `leave` begins with
   one. The supervisor ends the map for the last, as for all that need a finished one. */
AnBehaviourStep an_start_map, an_end_map;
AnBehaviourLeave an_map_start_leave;

#endif
