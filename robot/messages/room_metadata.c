#include "robot/messages/room_metadata.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"
#include "native/camera/exposure.h"

AnRoomMetadata an_room_metadata_read(const uint8_t *bytes, uint32_t size) {
    AnRoomMetadata metadata = {.version = AN_ROOM_METADATA_VERSION,
                               .exposure_level = AN_EXPOSURE_LEVELS / 2};
    if (size < sizeof metadata.version || an_read_u32(bytes) != AN_ROOM_METADATA_VERSION)
        return metadata;
    an_copy(&metadata, bytes, size < sizeof metadata ? size : sizeof metadata);
    metadata.exposure_level = an_clamp_int(metadata.exposure_level, 0, AN_EXPOSURE_LEVELS - 1);
    metadata.heading = an_sanitize(&metadata.heading, AN_PI);
    for (int32_t i = 0; i < AN_PLACES; i++)
        metadata.places[i] = an_pose_sanitize(&metadata.places[i]);
    return metadata;
}
