/* Finds the sections of a map's file. */
#ifndef AN_MAP_SECTIONS_H
#define AN_MAP_SECTIONS_H

#include "native/map/records.h"

/* For both functions the header's `size` must be true; the rest of `bytes` may be anything. */

/* Returns the section after this one, the first after null, and null after the last whole one. */
const AnSectionHeader *an_map_next_section(const void *bytes, const AnSectionHeader *section);
/* Returns the content of the first section with this tag, and sets its size in bytes. Without such
   a section it returns null and a size of zero. */
const void *an_map_section(const void *bytes, uint32_t tag, uint32_t *size);

#endif
