/* Finds the sections of a map's file. */
#ifndef AN_MAP_SECTIONS_H
#define AN_MAP_SECTIONS_H

#include "native/map/records.h"

/* Returns the content of the first section with this tag, and sets its size in bytes. Without such
   a section it returns null and a size of zero. The header's `size` must be true; the rest of
   `bytes` may be anything. */
const void *an_map_section(const void *bytes, uint32_t tag, uint32_t *size);

#endif
