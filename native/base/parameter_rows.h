/* Gives an AnParameter for each parameter in AN_PARAMETER_FILE; see parameters.h. */
#define AN_INT(name, low, high, initial, meaning) {#name, false, low, high, initial, 0},
#define AN_FLOAT(name, low, high, initial, meaning)                                                \
    {#name, true, (float)(low), (float)(high), (float)(initial), 0},
#define AN_CHOICE(name, choices, initial, meaning) {#name, false, 0, 0, initial, choices},
#include AN_PARAMETER_FILE
#undef AN_INT
#undef AN_FLOAT
#undef AN_CHOICE
#undef AN_PARAMETER_FILE
