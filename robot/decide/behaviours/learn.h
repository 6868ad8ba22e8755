/* Learns the room from where it stands, which becomes home, or from there and four spots round it.
 */
#ifndef AN_BEHAVIOURS_LEARN_H
#define AN_BEHAVIOURS_LEARN_H

#include "robot/decide/behaviours/calibrate.h"
#include "robot/decide/behaviours/navigate.h"

typedef struct {
    int32_t stage, spot;
    int32_t soundings, near_soundings; /* of the surroundings from home, by the head's far sensor */
    bool is_back;
    AnLook look;
    AnRoute route;
    AnJourney journey;
    AnCalibration calibration;
} AnLesson;

AnOutcome an_learn_spot(AnRobot *robot, void *task);
AnOutcome an_learn_room(AnRobot *robot, void *task);
void an_learn_see(AnRobot *robot, void *task, const AnShot *shot);
void an_learn_leave(AnRobot *robot, void *task);

#endif
