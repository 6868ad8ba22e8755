#include "native/ranging/model/parameters.h"

#include "native/base/bytes.h"

static const AnParameter ROWS[] = {
#define AN_PARAMETER_FILE "native/ranging/model/parameters.def"
#include "native/base/parameter_rows.h"
};

AnParameterTable an_ranging_parameter_table(void) {
    AnParameterTable table = {ROWS, AN_COUNT(ROWS)};
    return table;
}
