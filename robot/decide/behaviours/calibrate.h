/* Chooses shutter and gain, then collects the room's colours and makes a table of them. */
#ifndef AN_BEHAVIOURS_CALIBRATE_H
#define AN_BEHAVIOURS_CALIBRATE_H

#include "native/colour/colour_job.h"
#include "robot/decide/behaviours/look.h"

typedef struct {
    int32_t stage, aimed_ms;
    int32_t frames, clipped_sum; /* of the present sweep */
    bool has_darkened;
    AnExposureSearch search;
    AnLook look;
    AnColourJob job;
} AnCalibration;

/* The work alone, which learning does too. Its table is AN_COLOURS_PASSING. */
AnOutcome an_calibration_step(AnCalibration *calibration, AnRobot *robot, bool with_colours);

AnOutcome an_calibrate(AnRobot *robot, void *task);
void an_calibrate_see(AnRobot *robot, void *task, const AnShot *shot);
void an_calibrate_leave(AnRobot *robot, void *task);

#endif
