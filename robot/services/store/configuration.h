/* All that a user can set. The stick holds it by name, as msgpack {section: {name: value}}, so
   that a version with more parameters, or fewer, still reads it. */
#ifndef AN_STORE_CONFIGURATION_H
#define AN_STORE_CONFIGURATION_H

#include <stdbool.h>
#include <stdint.h>

#include "robot/model/configuration.h"

enum { AN_SECTIONS = 4 };

typedef struct {
    const char *name;
    AnParameterTable table;
    void *values;
} AnSection;

AnSection an_configuration_section(AnConfiguration *configuration, int32_t index);

/* Always leaves a valid configuration: a value that is missing or unfit gives its default. The
   result is true only if every byte was understood. */
bool an_configuration_read(AnConfiguration *configuration, const uint8_t *data, uint32_t size);

#endif
