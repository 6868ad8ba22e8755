#include "native/mapping/map_writer.h"

#include "native/base/bytes.h"
#include "native/base/checksum.h"
#include "native/camera/camera_record.h"
#include "native/map/sections.h"

/* The room's section comes first, and the spots' second. */
#define SPOTS_AT (sizeof(AnMapHeader) + 2 * sizeof(AnSectionHeader) + sizeof(AnRoomRecord))

static AnSpotRecord *spot_records(void *bytes) {
    return (AnSpotRecord *)((uint8_t *)bytes + SPOTS_AT);
}

AnSpot an_map_blank_spot(void *bytes, int32_t index) {
    AnSpotRecord *record = spot_records(bytes) + index;
    an_clear(record, sizeof *record);
    return an_spot_open(record);
}

void *an_map_append(void *bytes, uint32_t tag, uint32_t size) {
    AnMapHeader *header = bytes;
    AnSectionHeader *section = (AnSectionHeader *)((uint8_t *)bytes + header->size);
    section->tag = tag;
    section->size = size;
    header->size += sizeof *section + size;
    return section + 1;
}

static void append_room(void *bytes, const AnRoom *room, const uint8_t *camera) {
    AnRoomRecord *record = an_map_append(bytes, AN_TAG_ROOM, sizeof *record);
    an_copy(record->camera, camera, sizeof record->camera);
    record->spot_count = room->spot_count;
    record->parallax = room->parallax;
    record->sectors = room->sectors;
    record->plain_colours = room->plain_colours;
    record->error_x = room->error.x;
    record->error_y = room->error.y;
    record->error_shift = room->error.shift;
    record->error_scale = room->error.scale;
    record->error_turn = room->error.turn;
}

static void append_colours(void *bytes, const AnRoom *room, const AnColourTable *table) {
    uint32_t cells = (uint32_t)an_colour_table_size(table->bits);
    AnColoursRecord *record = an_map_append(bytes, AN_TAG_COLOURS, sizeof *record + cells);
    record->bits = table->bits;
    record->count = table->count;
    an_copy(record->colours, table->colours, sizeof record->colours);
    an_map_append(bytes, AN_TAG_HISTOGRAMS,
                  (uint32_t)(room->spot_count * AN_HISTOGRAM_BYTES(table->count, room->sectors)));
}

void an_map_lay_out(void *bytes, const AnRoom *room, const AnColourTable *colours) {
    AnMapHeader header = {AN_MAP_MAGIC, room->spot_count ? 1 : AN_MAP_VERSION, sizeof header, 0};
    *(AnMapHeader *)bytes = header;
    uint8_t camera[AN_CAMERA_RECORD_BYTES];
    uint32_t lens_size = an_camera_write(&room->camera, camera) - AN_CAMERA_RECORD_LEAST_BYTES;
    append_room(bytes, room, camera);
    an_map_append(bytes, AN_TAG_SPOTS, (uint32_t)room->spot_count * sizeof(AnSpotRecord));
    if (room->sectors) append_colours(bytes, room, colours);
    if (room->picture_width) {
        AnShapeRecord *shape = an_map_append(bytes, AN_TAG_SHAPE, sizeof *shape);
        shape->width = room->picture_width;
        shape->height = room->picture_height;
    }
    if (lens_size)
        an_copy(an_map_append(bytes, AN_TAG_LENS, lens_size), camera + AN_CAMERA_RECORD_LEAST_BYTES,
                lens_size);
}

void an_map_write_spots(void *bytes, const AnSpot *spots, int32_t count) {
    for (int32_t i = 0; i < count; i++) {
        AnSpotRecord *record = spot_records(bytes) + i;
        record->x = spots[i].pose.x;
        record->y = spots[i].pose.y;
        record->heading = spots[i].pose.heading;
        record->agreement = spots[i].agreement;
        record->home_fit[0] = spots[i].home_fit[0];
        record->home_fit[1] = spots[i].home_fit[1];
    }
}

uint32_t an_map_copy_without_colours(void *copy, const void *bytes) {
    AnMapHeader *header = copy;
    *header = *(const AnMapHeader *)bytes;
    header->size = sizeof *header;
    for (const AnSectionHeader *section = 0; (section = an_map_next_section(bytes, section));) {
        if (section->tag == AN_TAG_COLOURS || section->tag == AN_TAG_HISTOGRAMS) continue;
        AnRoomRecord *content = an_map_append(copy, section->tag, section->size);
        an_copy(content, section + 1, section->size);
        if (section->tag == AN_TAG_ROOM && section->size >= sizeof *content)
            content->sectors = content->plain_colours = 0;
    }
    an_map_seal(copy);
    return header->size;
}

void an_map_seal_slice(void *bytes, uint32_t from, uint32_t length) {
    AnMapHeader *header = bytes;
    uint32_t end = length < header->size - from ? from + length : header->size;
    if (from == 0) from = sizeof *header, header->checksum = 0;
    header->checksum = an_crc32(header->checksum, (uint8_t *)bytes + from, end - from);
}

void an_map_seal(void *bytes) {
    an_map_seal_slice(bytes, 0, 0xffffffffu);
}
