#include "native/parameters/compass.h"

#include "native/base/bytes.h"

static const AnParameter ROWS[] = {
#define AN_PARAMETER_FILE "native/parameters/compass.def"
#include "native/base/parameter_rows.h"
};

AnParameterTable an_compass_parameter_table(void) {
    AnParameterTable table = {ROWS, AN_COUNT(ROWS)};
    return table;
}

AnCompassParameters an_compass_defaults(void) {
    AnCompassParameters parameters;
    an_parameters_reset(an_compass_parameter_table(), &parameters);
    return parameters;
}
