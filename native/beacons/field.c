#include "native/beacons/field.h"

#include "native/base/bytes.h"

static const AnParameter ROWS[] = {
#define AN_PARAMETER_FILE "native/beacons/field.def"
#include "native/base/parameter_rows.h"
};

AnParameterTable an_field_parameter_table(void) {
    AnParameterTable table = {ROWS, AN_COUNT(ROWS)};
    return table;
}

AnBeacon an_field_beacon(const AnField *field, int32_t index) {
    AnBeacon beacon;
    const uint8_t *first = (const uint8_t *)field + offsetof(AnField, beacon1_x_m);
    an_copy(&beacon, first + (size_t)index * sizeof beacon, sizeof beacon);
    return beacon;
}
