/* Learns the room from where it stands, which becomes home, or from there and spots round it. */
#ifndef AN_BEHAVIOURS_LEARN_H
#define AN_BEHAVIOURS_LEARN_H

#include "robot/decide/behaviours/calibrate.h"
#include "robot/decide/behaviours/spot_layout.h"
#include "robot/decide/skills/navigation.h"

typedef struct {
    int32_t stage;
    int32_t spot, spots; /* the present one, and how many are wanted */
    AnRangeScan scan;    /* from home */
    AnSpotLayout layout;
    int32_t previous_exposure; /* of the room that this one is to replace */
    float heading_offset;      /* of the learner's last pose, against odometry */
    bool had_room, is_back, was_found, is_misleading;
    float open_heading; /* by odometry, along which the stride is measured */
    int32_t facing_ms;
    AnBodyMeasuring stride;
    AnLook look;
    AnSteering steering;
    AnNavigation navigation;
    AnCalibration calibration;
} AnRoomLearning;

AnBehaviourStep an_learn_spot, an_learn_room;
AnBehaviourLeave an_learn_leave;

#endif
