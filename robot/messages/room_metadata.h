/* What is saved with a room besides its map. docs/formats.md specifies its record. */
#ifndef AN_MESSAGES_ROOM_METADATA_H
#define AN_MESSAGES_ROOM_METADATA_H

#include <stdint.h>

#include "native/base/pose.h"
#include "robot/messages/items.h"

enum { AN_PLACES = 8 }; /* as many as the setting `place` can name */

typedef struct {
    int32_t exposure_level; /* as calibrated */
    float heading;          /* to be held */
    uint32_t taught;        /* a bit for each place */
    AnPose places[AN_PLACES];
} AnRoomMetadata;

/* Any bytes are safe; none, or those of a later version, give a room with nothing taught. */
AnRoomMetadata an_room_metadata_read(const uint8_t *record, uint32_t size);
/* Returns the record's size in bytes. */
uint32_t an_room_metadata_write(const AnRoomMetadata *metadata, uint8_t record[AN_METADATA_BYTES]);

#endif
