#ifndef AN_PARAMETERS_COMPASS_H
#define AN_PARAMETERS_COMPASS_H

#include "native/base/parameters.h"

typedef enum { AN_SENSOR_STRIP, AN_SENSOR_TRANSITIONS, AN_SENSOR_COLOURS } AnSensor;
typedef enum { AN_POSITION_PARALLAX, AN_POSITION_HOMING, AN_POSITION_NONE } AnPositioning;

typedef struct {
#define AN_PARAMETER_FILE "native/parameters/compass.def"
#include "native/base/parameter_fields.h"
} AnCompassParameters;

AnParameterTable an_compass_parameter_table(void);
AnCompassParameters an_compass_defaults(void);

#endif
