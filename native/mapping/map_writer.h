/* Writes a map's file in the caller's bytes, which are aligned to four. The order is: fill the
   spots' layers, lay the file out, append any further sections, fill the colour table and the
   histograms, write the spots, and set the checksum. */
#ifndef AN_MAPPING_MAP_WRITER_H
#define AN_MAPPING_MAP_WRITER_H

#include "native/map/map.h"

/* Clears the record of a spot, and returns a spot whose layers lie in it. The records are in the
   same place however many there are, so they can be filled before the file is laid out. */
AnSpot an_map_blank_spot(void *bytes, int32_t index);
/* Writes the header and the room's sections. `colours` is read only if the room has sectors. */
void an_map_lay_out(void *bytes, const AnRoom *room, const AnColourTable *colours);
/* Adds a section at the end of a file that is laid out, and returns where its content goes. `size`
   is in bytes, and a multiple of four. The caller makes sure that there is room. */
void *an_map_append(void *bytes, uint32_t tag, uint32_t size);
/* Stores what the spots hold besides their layers: the pose, the agreement and the fit. */
void an_map_write_spots(void *bytes, const AnSpot *spots, int32_t count);

/* Copies a checked map without its colour table and histograms, which only the thesis's sensors
   read. `copy` has room for the whole map. Returns the copy's size in bytes. */
uint32_t an_map_copy_without_colours(void *copy, const void *bytes);

/* Renews the checksum, as is needed after adaptation. It reads every byte. */
void an_map_seal(void *bytes);
/* The same a slice at a time. The slices must come in order, from 0 to the map's size. */
void an_map_seal_slice(void *bytes, uint32_t from, uint32_t length);

#endif
