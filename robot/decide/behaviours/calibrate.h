/* Chooses shutter and gain, measures the robot's own body, and makes a table of the room's colours.
 */
#ifndef AN_BEHAVIOURS_CALIBRATE_H
#define AN_BEHAVIOURS_CALIBRATE_H

#include "robot/decide/behaviours/behaviour.h"
#include "robot/decide/skills/look.h"
#include "robot/decide/skills/measure_body.h"

typedef struct {
    int32_t stage, aimed_ms;
    bool has_darkened;
    bool
        keeps_body; /* the caller may set this, to leave a body that was measured before as it is */
    bool faces_wall, has_turned_away;
    float turn_to, turn_scale; /* by odometry, whose scale was this when it turned from the wall */
    int32_t turning_ms;
    AnBodyMeasuring measuring;
    AnLook look;
} AnCalibration;

/* The calibration without the saving, which learning does too. It leaves the frames unused until
   the caller starts another vision job. Its table is AN_COLOURS_TEMPORARY. */
AnOutcome an_calibration_step(AnCalibration *calibration, const AnWorldModel *world,
                              AnRequest *request, bool with_colours);

AnBehaviourStep an_calibrate;
/* Puts back what an unfinished calibration has changed. */
AnBehaviourLeave an_calibrate_leave;

#endif
