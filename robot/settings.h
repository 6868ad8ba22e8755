#ifndef AN_SETTINGS_H
#define AN_SETTINGS_H

#include "native/base/parameters.h"

typedef struct {
#define AN_PARAMETER_FILE "robot/settings.def"
#include "native/base/parameter_fields.h"
} AnSettings;

AnParameterTable an_settings_table(void);

#endif
