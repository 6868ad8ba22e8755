#include "native/map/map.h"

#include "native/base/bytes.h"
#include "native/base/checksum.h"
#include "native/camera/camera_record.h"
#include "native/map/sections.h"

/* In metres. Farther places would overflow the filters' squared distances. */
#define FARTHEST_SPOT_M 1e4f
/* The lower limit of the parameter `sectors`. */
#define FEWEST_SECTORS 16

/* No compiler may pad the records. */
AN_STATIC_ASSERT(room_record, sizeof(AnRoomRecord) == 68);
AN_STATIC_ASSERT(spot_record, sizeof(AnSpotRecord) == 12224);
AN_STATIC_ASSERT(colours_record, sizeof(AnColoursRecord) == 56);

/* A spot's layers are used where they lie, so the working grid must be the stored one. The
   compiler checks their other dimensions in an_spot_open. */
AN_STATIC_ASSERT(grid_is_stored_one, AN_ROWS == 20 && AN_BANDS == 5 && AN_MAX_CLASSES == 16);

AnSpot an_spot_open(const AnSpotRecord *record) {
    AnSpotRecord *layers = (AnSpotRecord *)record;
    AnSpot spot = {.pose = {record->x, record->y, record->heading},
                   .agreement = record->agreement,
                   .home_fit = {record->home_fit[0], record->home_fit[1]},
                   .brightness = layers->brightness,
                   .edges = layers->edges,
                   .tint = layers->tint,
                   .edge_energy = layers->edge_energy,
                   .inverse_depth = layers->inverse_depth,
                   .inverse_depth_spread = layers->inverse_depth_spread,
                   .change = layers->change};
    return spot;
}

/* Joins the two parts of the camera's record. Returns false unless they give a valid camera. */
static bool read_camera(AnCamera *camera, const void *bytes, const AnRoomRecord *room) {
    uint8_t record[AN_CAMERA_RECORD_BYTES];
    uint32_t size;
    const void *lens = an_map_section(bytes, AN_TAG_LENS, &size);
    if (size > sizeof record - sizeof room->camera) return false;
    an_copy(record, room->camera, sizeof room->camera);
    if (lens) an_copy(record + sizeof room->camera, lens, size);
    return an_camera_read(camera, record, sizeof room->camera + size);
}

static bool is_valid_room(const AnRoomRecord *room) {
    return room->spot_count >= 0 && room->spot_count <= AN_MAX_SPOTS &&
           (uint32_t)room->parallax < AN_PARALLAX_COUNT && (uint32_t)room->plain_colours <= 1 &&
           an_is_within(&room->error_x, FARTHEST_SPOT_M) &&
           an_is_within(&room->error_y, FARTHEST_SPOT_M) &&
           an_is_within(&room->error_shift, FARTHEST_SPOT_M) &&
           an_is_within(&room->error_scale, 1.0f) && an_is_within(&room->error_turn, AN_PI);
}

static bool is_valid_spot(const AnSpotRecord *spot) {
    return an_is_within(&spot->x, FARTHEST_SPOT_M) && an_is_within(&spot->y, FARTHEST_SPOT_M) &&
           an_is_within(&spot->heading, AN_PI) && an_is_within(&spot->agreement, 1.0f) &&
           an_is_within(&spot->home_fit[0], 1.0f) && an_is_within(&spot->home_fit[1], 1.0f);
}

static bool has_valid_colours(const void *bytes, const AnRoomRecord *room) {
    uint32_t size;
    const AnColoursRecord *colours = an_map_section(bytes, AN_TAG_COLOURS, &size);
    if (size < sizeof *colours || room->sectors < FEWEST_SECTORS ||
        room->sectors > AN_MOST_SECTORS || colours->bits < AN_MIN_COLOUR_BITS ||
        colours->bits > AN_MAX_COLOUR_BITS || colours->count < 1 || colours->count > AN_MAX_CLASSES)
        return false;
    int32_t cells = an_colour_table_size(colours->bits);
    if (size != sizeof *colours + (uint32_t)cells) return false;
    for (int32_t i = 0; i < cells; i++)
        if (((const uint8_t *)(colours + 1))[i] >= colours->count) return false;
    an_map_section(bytes, AN_TAG_HISTOGRAMS, &size);
    return size == (uint32_t)(room->spot_count * AN_HISTOGRAM_BYTES(colours->count, room->sectors));
}

static bool has_valid_sections(const void *bytes) {
    uint32_t size;
    AnCamera camera;
    const AnRoomRecord *room = an_map_section(bytes, AN_TAG_ROOM, &size);
    if (size < sizeof *room || !is_valid_room(room) || !read_camera(&camera, bytes, room))
        return false;
    AnHome home;
    if (an_home_attach(&home, bytes) ? !an_home_is_valid(&home) : !room->spot_count) return false;
    const AnSpotRecord *spots = an_map_section(bytes, AN_TAG_SPOTS, &size);
    if (size != (uint32_t)room->spot_count * sizeof *spots) return false;
    for (int32_t i = 0; i < room->spot_count; i++)
        if (!is_valid_spot(&spots[i])) return false;
    return room->sectors == 0 || has_valid_colours(bytes, room);
}

AnMapStatus an_map_check(const void *bytes, size_t size) {
    if (size < 4 || an_read_u32(bytes) != AN_MAP_MAGIC) return AN_MAP_FOREIGN;
    if ((uintptr_t)bytes % 4) return AN_MAP_MISALIGNED;
    if (size < sizeof(AnMapHeader)) return AN_MAP_CUT;
    const AnMapHeader *header = bytes;
    if (header->version > AN_MAP_VERSION) return AN_MAP_NEWER;
    if (header->size > size) return AN_MAP_CUT;
    bool is_whole = header->version > 0 && header->size >= sizeof *header &&
                    header->checksum == an_crc32(0, header + 1, header->size - sizeof *header);
    return is_whole && has_valid_sections(bytes) ? AN_MAP_OK : AN_MAP_DAMAGED;
}

static void read_room(AnRoom *room, const void *bytes) {
    uint32_t size;
    const AnRoomRecord *record = an_map_section(bytes, AN_TAG_ROOM, &size);
    read_camera(&room->camera, bytes, record);
    room->spot_count = record->spot_count;
    room->parallax = record->parallax;
    room->sectors = record->sectors;
    room->plain_colours = record->plain_colours;
    AnMapError error = {record->error_x, record->error_y, record->error_shift, record->error_scale,
                        record->error_turn};
    room->error = error;
    const AnShapeRecord *shape = an_map_section(bytes, AN_TAG_SHAPE, &size);
    if (size < sizeof *shape) return;
    room->picture_width = shape->width;
    room->picture_height = shape->height;
}

static void read_colours(AnMap *map) {
    uint32_t size;
    const AnColoursRecord *record = an_map_section(map->bytes, AN_TAG_COLOURS, &size);
    map->colours.bits = record->bits;
    map->colours.count = record->count;
    map->colours.classes = (const uint8_t *)(record + 1);
    an_copy(map->colours.colours, record->colours, sizeof record->colours);
    map->histograms = an_map_section(map->bytes, AN_TAG_HISTOGRAMS, &size);
}

void an_map_attach(AnMap *map, const void *bytes) {
    uint32_t size;
    an_clear(map, sizeof *map);
    map->bytes = bytes;
    map->size = ((const AnMapHeader *)bytes)->size;
    read_room(map->room, bytes);
    an_home_attach(&map->home, bytes);
    const AnSpotRecord *spots = an_map_section(bytes, AN_TAG_SPOTS, &size);
    for (int32_t i = 0; i < map->room->spot_count; i++) map->spots[i] = an_spot_open(&spots[i]);
    if (map->room->sectors) read_colours(map);
    const AnDirectionsRecord *directions = an_map_section(bytes, AN_TAG_DIRECTIONS, &size);
    if (size < sizeof *directions) return;
    map->direction_spreads = directions->spreads;
    map->lookalike_fits = directions->lookalikes;
}
