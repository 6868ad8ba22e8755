/* The motions by which the robot measures its own body. */
#ifndef AN_SKILLS_MEASURE_BODY_H
#define AN_SKILLS_MEASURE_BODY_H

#include "robot/messages/request.h"
#include "robot/messages/world.h"

/* All zero is the start. */
typedef struct {
    int32_t stage, stage_ms, rested_ms;
    bool has_arrived;
    uint32_t sweeps_before; /* the world's values as the stage began */
    AnPose odometry_before;
} AnBodyMeasuring;

/* Sweeps the head, and turns to the left and back. It ends as it stood.
   Call with each batch. Returns AN_OUTCOME_RUNNING, then _DONE, _UNCALIBRATED or _BLIND. It takes
   over the frames, and what it has measured is then in the world's calibration and being saved. */
AnOutcome an_measure_body_step(AnBodyMeasuring *measuring, const AnWorldModel *world,
                               AnRequest *request);
int32_t an_measure_body_percent(const AnBodyMeasuring *measuring);
/* The same for the stride: it walks 20 to 40 cm straight on with its head down, unless the floor is
   too plain to show that. */
AnOutcome an_measure_stride_step(AnBodyMeasuring *measuring, const AnWorldModel *world,
                                 AnRequest *request);

#endif
