#include "robot/services/store/check.h"

#include "native/base/bytes.h"
#include "native/map/map.h"
#include "native/camera/camera_record.h"
#include "native/colour/colour_file.h"
#include "robot/services/store/body_record.h"
#include "robot/services/store/configuration.h"
#include "robot/services/store/store.h"

bool an_item_is_public(int32_t item, int32_t room) {
    return item != AN_ITEM_IDENTITY && an_store_has_place(item, room);
}

static AnContentStatus check_settings(const uint8_t *bytes, uint32_t size) {
    AnConfiguration configuration;
    return an_configuration_read(&configuration, bytes, size) ? AN_CONTENT_VALID
                                                              : AN_CONTENT_DAMAGED;
}

static AnContentStatus check_camera(const uint8_t *bytes, uint32_t size) {
    AnCamera camera;
    if (size < AN_CAMERA_RECORD_LEAST_BYTES || size > AN_CAMERA_RECORD_BYTES)
        return AN_CONTENT_FOREIGN;
    return an_camera_read(&camera, bytes, size) ? AN_CONTENT_VALID : AN_CONTENT_DAMAGED;
}

static AnContentStatus check_body(const uint8_t *bytes, uint32_t size) {
    AnBodyCalibration body;
    return an_body_record_read(&body, bytes, size) ? AN_CONTENT_VALID : AN_CONTENT_DAMAGED;
}

static AnContentStatus check_colours(const uint8_t *bytes, uint32_t size) {
    AnColourTable table;
    AnColourFileState state = an_colour_file_check(&table, bytes, size);
    if (state == AN_COLOUR_FILE_GOOD) return AN_CONTENT_VALID;
    if (state == AN_COLOUR_FILE_FOREIGN) return AN_CONTENT_FOREIGN;
    return state == AN_COLOUR_FILE_NEWER ? AN_CONTENT_NEWER : AN_CONTENT_DAMAGED;
}

static AnContentStatus check_map(const uint8_t *bytes, uint32_t size) {
    AnMapStatus status = an_map_check(bytes, size);
    if (status == AN_MAP_OK) return AN_CONTENT_VALID;
    if (status == AN_MAP_FOREIGN) return AN_CONTENT_FOREIGN;
    return status == AN_MAP_NEWER ? AN_CONTENT_NEWER : AN_CONTENT_DAMAGED;
}

AnContentStatus an_content_check(int32_t item, const uint8_t *bytes, uint32_t size) {
    if (item == AN_ITEM_SETTINGS) return check_settings(bytes, size);
    if (item == AN_ITEM_CAMERA) return check_camera(bytes, size);
    if (item == AN_ITEM_BODY) return check_body(bytes, size);
    if (item == AN_ITEM_COLOURS) return check_colours(bytes, size);
    return item == AN_ITEM_ROOM ? check_map(bytes, size) : AN_CONTENT_FOREIGN;
}

bool an_transfer_is_valid(const AnTransfer *transfer) {
    return an_item_is_public(transfer->item, transfer->room) &&
           transfer->size <= AN_TRANSFER_BYTES && transfer->metadata_size <= AN_METADATA_BYTES &&
           an_content_check(transfer->item, transfer->bytes, transfer->size) == AN_CONTENT_VALID;
}
