#include "robot/messages/room_metadata.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"
#include "native/camera/exposure.h"

enum { VERSION = 1, STORED_PLACES = 8 };

/* Users keep these bytes, so fields are only ever added at the end, and zero must mean "none". */
typedef struct {
    int32_t version, exposure_level;
    float heading;
    uint32_t taught;
    float places[STORED_PLACES][3];
} Record;

AN_STATIC_ASSERT(every_place_is_stored, (int)AN_PLACES == (int)STORED_PLACES);
AN_STATIC_ASSERT(the_record_fits, sizeof(Record) <= AN_METADATA_BYTES);

AnRoomMetadata an_room_metadata_read(const uint8_t *record, uint32_t size) {
    Record stored = {.exposure_level = AN_EXPOSURE_LEVELS / 2};
    if (size >= sizeof stored.version && an_read_u32(record) == VERSION)
        an_copy(&stored, record, size < sizeof stored ? size : sizeof stored);
    AnRoomMetadata metadata = {.exposure_level =
                                   an_clamp_int(stored.exposure_level, 0, AN_EXPOSURE_LEVELS - 1),
                               .heading = an_sanitize(&stored.heading, AN_PI),
                               .taught = stored.taught};
    for (int32_t i = 0; i < STORED_PLACES; i++) {
        AnPose place = {stored.places[i][0], stored.places[i][1], stored.places[i][2]};
        metadata.places[i] = an_pose_sanitize(&place);
    }
    return metadata;
}

uint32_t an_room_metadata_write(const AnRoomMetadata *metadata, uint8_t record[AN_METADATA_BYTES]) {
    Record stored = {.version = VERSION,
                     .exposure_level = metadata->exposure_level,
                     .heading = metadata->heading,
                     .taught = metadata->taught};
    for (int32_t i = 0; i < STORED_PLACES; i++) {
        stored.places[i][0] = metadata->places[i].x;
        stored.places[i][1] = metadata->places[i].y;
        stored.places[i][2] = metadata->places[i].heading;
    }
    an_copy(record, &stored, sizeof stored);
    return sizeof stored;
}
