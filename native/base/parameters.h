/* Parameters are declared once, in a .def file that C and Python both read:

       AN_INT(name, low, high, default, "meaning")
       AN_FLOAT(name, low, high, default, "meaning")
       AN_CHOICE(name, "first|second", index of the default, "meaning")

   Each is one 32-bit word, so a table describes a struct whose fields stand in the file's order.
   With AN_PARAMETER_FILE defined, including parameter_fields.h declares those fields, and
   including parameter_rows.h gives the rows of an AnParameter array. */
#ifndef AN_PARAMETERS_H
#define AN_PARAMETERS_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    const char *name;
    bool is_float;
    float low, high, initial;
    const char *choices; /* "first|second", or null */
} AnParameter;

typedef struct {
    const AnParameter *rows;
    int32_t count;
} AnParameterTable;

void an_parameters_reset(AnParameterTable table, void *values);
/* The row of the first value that is out of range or no usable float; -1 when all are good. */
int32_t an_parameters_check(AnParameterTable table, const void *values);

#endif
