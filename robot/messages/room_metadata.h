/* What is saved with a room besides its map. These bytes are stored, so fields are only ever added
   at the end, and zero must mean "none". */
#ifndef AN_MESSAGES_ROOM_METADATA_H
#define AN_MESSAGES_ROOM_METADATA_H

#include <stdint.h>

#include "native/base/pose.h"

enum { AN_ROOM_METADATA_VERSION = 1, AN_PLACES = 8 };

typedef struct {
    int32_t version;
    int32_t exposure_level; /* as calibrated */
    float heading;          /* to be held */
    uint32_t taught;        /* a bit for each place */
    AnPose places[AN_PLACES];
} AnRoomMetadata;

/* Any bytes are safe; none, or those of a later version, give a room with nothing taught. */
AnRoomMetadata an_room_metadata_read(const uint8_t *bytes, uint32_t size);

#endif
