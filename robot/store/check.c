#include "robot/store/check.h"

#include "native/base/bytes.h"
#include "native/vision/camera_check.h"
#include "native/vision/colour_file.h"
#include "robot/store/configuration.h"
#include "robot/store/store.h"

bool an_item_is_public(int32_t item, int32_t room) {
    return item != AN_ITEM_IDENTITY && an_store_has_place(item, room);
}

static bool are_settings(const uint8_t *bytes, uint32_t size) {
    AnConfiguration configuration;
    return an_configuration_read(&configuration, bytes, size);
}

static bool is_camera(const uint8_t *bytes, uint32_t size) {
    AnCamera camera;
    an_copy(&camera, bytes, sizeof camera);
    return size == sizeof camera && an_camera_is_valid(&camera);
}

static bool is_colour_table(const uint8_t *bytes, uint32_t size) {
    AnColourTable table;
    return an_colour_file_check(&table, bytes, size) == AN_COLOUR_FILE_GOOD;
}

bool an_parcel_is_sound(const AnParcel *parcel) {
    if (!an_item_is_public(parcel->item, parcel->room) || parcel->size > AN_PARCEL_BYTES ||
        parcel->notes_size > AN_NOTES_BYTES)
        return false;
    if (parcel->item == AN_ITEM_SETTINGS) return are_settings(parcel->bytes, parcel->size);
    if (parcel->item == AN_ITEM_CAMERA) return is_camera(parcel->bytes, parcel->size);
    if (parcel->item == AN_ITEM_COLOURS) return is_colour_table(parcel->bytes, parcel->size);
    return true;
}
