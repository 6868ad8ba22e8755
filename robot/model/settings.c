#include "robot/model/settings.h"

#include "native/base/bytes.h"

static const AnParameter ROWS[] = {
#define AN_PARAMETER_FILE "robot/model/settings.def"
#include "native/base/parameter_rows.h"
};

AnParameterTable an_settings_table(void) {
    AnParameterTable table = {ROWS, AN_COUNT(ROWS)};
    return table;
}
