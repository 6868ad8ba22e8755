/* Declares a struct field for each parameter in AN_PARAMETER_FILE; see parameters.h. */
#define AN_INT(name, low, high, initial, meaning) int32_t name;
#define AN_FLOAT(name, low, high, initial, meaning) float name;
#define AN_CHOICE(name, choices, initial, meaning) int32_t name;
#include AN_PARAMETER_FILE
#undef AN_INT
#undef AN_FLOAT
#undef AN_CHOICE
#undef AN_PARAMETER_FILE
