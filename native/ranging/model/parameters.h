#ifndef AN_MODEL_PARAMETERS_H
#define AN_MODEL_PARAMETERS_H

#include "native/base/parameters.h"

typedef struct {
#define AN_PARAMETER_FILE "native/ranging/model/parameters.def"
#include "native/base/parameter_fields.h"
} AnRangingParameters;

AnParameterTable an_ranging_parameter_table(void);

#endif
