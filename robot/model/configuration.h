/* All that a user can set. */
#ifndef AN_MODEL_CONFIGURATION_H
#define AN_MODEL_CONFIGURATION_H

#include "native/beacons/field.h"
#include "native/parameters/compass.h"
#include "robot/model/settings.h"

typedef struct {
    AnSettings robot;
    AnWalkSettings walk;
    AnCompassParameters compass;
    AnField field;
} AnConfiguration;

#endif
