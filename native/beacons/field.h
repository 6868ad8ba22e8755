/* The settings that describe a field of beacons. */
#ifndef AN_BEACONS_FIELD_H
#define AN_BEACONS_FIELD_H

#include "native/base/parameters.h"

#define AN_MAX_BEACONS 8

typedef struct {
#define AN_PARAMETER_FILE "native/beacons/field.def"
#include "native/base/parameter_fields.h"
} AnField;

typedef struct {
    float x, y;
    int32_t top, bottom;
} AnBeacon;

AnParameterTable an_field_parameter_table(void);
/* Index 0 is beacon1. */
AnBeacon an_field_beacon(const AnField *field, int32_t index);

#endif
