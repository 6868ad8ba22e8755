/* A table's parameters as a msgpack map from name to value. Settings and logs store them so, and
   therefore a parameter can be added, moved or removed without a change to either format. */
#ifndef AN_LOG_NAMED_VALUES_H
#define AN_LOG_NAMED_VALUES_H

#include "native/base/parameters.h"
#include "robot/services/log/pack.h"
#include "robot/services/log/unpack.h"

/* A choice is written as its text. */
void an_pack_parameters(AnPacker *packer, AnParameterTable table, const void *values);
/* Changes the values that the map names. Returns false if it held an unknown name or a value that
   does not fit its parameter; those are passed over. */
bool an_unpack_parameters(AnUnpacker *unpacker, AnParameterTable table, void *values);
/* Sets one parameter from the bits of its field. Returns false if the table has no such name, or
   the value is out of range. */
bool an_set_parameter(AnParameterTable table, void *values, const char *name, uint32_t bits);

#endif
