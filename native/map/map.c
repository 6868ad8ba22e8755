#include "native/map/map.h"

#include "native/base/bytes.h"
#include "native/base/checksum.h"
#include "native/camera/camera_check.h"

#define TAG(a, b, c, d) ((a) | (b) << 8 | (c) << 16 | (uint32_t)(d) << 24)
#define MAGIC TAG('A', 'N', 'M', 'P')
#define ROOM TAG('R', 'O', 'O', 'M')
#define SPOTS TAG('S', 'P', 'O', 'T')
#define COLOURS TAG('C', 'O', 'L', 'R')
#define HISTOGRAMS TAG('H', 'I', 'S', 'T')
#define FARTHEST_SPOT 1e4f

typedef struct {
    uint32_t magic, version, size;
    uint32_t checksum; /* of all that follows the header */
} Header;

typedef struct {
    uint32_t tag, size;
} Section;

/* The table's cells follow. */
typedef struct {
    int32_t bits, count;
    uint8_t colours[AN_MAX_CLASSES][3];
} Colours;

/* The content of the first section with this tag. Null, with a size of zero, if there is none. */
static const void *find(const void *bytes, uint32_t tag, uint32_t *size) {
    uint32_t end = ((const Header *)bytes)->size, at = sizeof(Header);
    while (end - at >= sizeof(Section)) {
        const Section *section = (const Section *)((const uint8_t *)bytes + at);
        at += sizeof(Section);
        if (section->size > end - at || section->size % 4) break;
        *size = section->size;
        if (section->tag == tag) return section + 1;
        at += section->size;
    }
    *size = 0;
    return 0;
}

static bool is_valid_spot(const AnSpot *spot) {
    return an_is_within(&spot->pose.x, FARTHEST_SPOT) &&
           an_is_within(&spot->pose.y, FARTHEST_SPOT) && an_is_within(&spot->pose.heading, AN_PI) &&
           an_is_within(&spot->agreement, 1.0f) && an_is_within(&spot->home_fit[0], 1.0f) &&
           an_is_within(&spot->home_fit[1], 1.0f);
}

static bool is_valid_error(const AnMapError *error) {
    return an_is_within(&error->x, FARTHEST_SPOT) && an_is_within(&error->y, FARTHEST_SPOT) &&
           an_is_within(&error->shift, FARTHEST_SPOT) && an_is_within(&error->scale, 1.0f) &&
           an_is_within(&error->turn, AN_PI);
}

static uint32_t histograms_size(const AnRoom *room, int32_t classes) {
    return (uint32_t)(room->spot_count * AN_HISTOGRAM_BYTES(classes, room->sectors));
}

static bool has_valid_colours(const void *bytes, const AnRoom *room) {
    uint32_t size;
    const Colours *colours = find(bytes, COLOURS, &size);
    if (size < sizeof *colours || room->sectors < 16 || room->sectors > AN_MOST_SECTORS ||
        colours->bits < AN_MIN_COLOUR_BITS || colours->bits > AN_MAX_COLOUR_BITS ||
        colours->count < 1 || colours->count > AN_MAX_CLASSES)
        return false;
    int32_t cells = an_colour_table_size(colours->bits);
    if (size != sizeof *colours + (uint32_t)cells) return false;
    for (int32_t i = 0; i < cells; i++)
        if (((const uint8_t *)(colours + 1))[i] >= colours->count) return false;
    find(bytes, HISTOGRAMS, &size);
    return size == histograms_size(room, colours->count);
}

static bool has_valid_sections(const void *bytes) {
    uint32_t size;
    const AnRoom *room = find(bytes, ROOM, &size);
    if (size < sizeof *room || !an_camera_is_valid(&room->camera) || room->spot_count < 1 ||
        room->spot_count > AN_MAX_SPOTS || (uint32_t)room->parallax >= AN_PARALLAX_COUNT ||
        (uint32_t)room->plain_colours > 1 || !is_valid_error(&room->error))
        return false;
    const AnSpot *spots = find(bytes, SPOTS, &size);
    if (size != (uint32_t)room->spot_count * sizeof *spots) return false;
    for (int32_t i = 0; i < room->spot_count; i++)
        if (!is_valid_spot(&spots[i])) return false;
    return room->sectors == 0 || has_valid_colours(bytes, room);
}

AnMapStatus an_map_check(const void *bytes, size_t size) {
    if (size < 4 || an_read_u32(bytes) != MAGIC) return AN_MAP_FOREIGN;
    if ((uintptr_t)bytes % 4) return AN_MAP_MISALIGNED;
    if (size < sizeof(Header)) return AN_MAP_CUT;
    const Header *header = bytes;
    if (header->version > AN_MAP_VERSION) return AN_MAP_NEWER;
    if (header->size > size) return AN_MAP_CUT;
    bool whole = header->version > 0 && header->size >= sizeof *header &&
                 header->checksum == an_crc32(0, header + 1, header->size - sizeof *header);
    return whole && has_valid_sections(bytes) ? AN_MAP_OK : AN_MAP_DAMAGED;
}

void an_map_attach(AnMap *map, const void *bytes) {
    uint32_t size;
    an_clear(map, sizeof *map);
    map->bytes = bytes;
    map->size = ((const Header *)bytes)->size;
    map->room = find(bytes, ROOM, &size);
    map->spots = find(bytes, SPOTS, &size);
    if (!map->room->sectors) return;
    const Colours *colours = find(bytes, COLOURS, &size);
    map->colours.bits = colours->bits;
    map->colours.count = colours->count;
    map->colours.classes = (const uint8_t *)(colours + 1);
    an_copy(map->colours.colours, colours->colours, sizeof colours->colours);
    map->histograms = find(bytes, HISTOGRAMS, &size);
}

AnRoom *an_map_room(void *bytes) {
    return (AnRoom *)((uint8_t *)bytes + sizeof(Header) + sizeof(Section));
}

AnSpot *an_map_spots(void *bytes) {
    return (AnSpot *)((uint8_t *)(an_map_room(bytes) + 1) + sizeof(Section));
}

static void *append(Header *header, uint32_t tag, uint32_t size) {
    Section *section = (Section *)((uint8_t *)header + header->size);
    section->tag = tag;
    section->size = size;
    header->size += sizeof *section + size;
    return section + 1;
}

void an_map_lay_out(void *bytes, const AnColourTable *table) {
    Header *header = bytes, empty = {MAGIC, AN_MAP_VERSION, sizeof(Header), 0};
    *header = empty;
    const AnRoom *room = append(header, ROOM, sizeof(AnRoom));
    append(header, SPOTS, (uint32_t)room->spot_count * sizeof(AnSpot));
    if (!room->sectors) return;
    Colours *colours =
        append(header, COLOURS, sizeof(Colours) + (uint32_t)an_colour_table_size(table->bits));
    colours->bits = table->bits;
    colours->count = table->count;
    an_copy(colours->colours, table->colours, sizeof colours->colours);
    append(header, HISTOGRAMS, histograms_size(room, table->count));
}

void an_map_seal_slice(void *bytes, uint32_t from, uint32_t length) {
    Header *header = bytes;
    uint32_t end = length < header->size - from ? from + length : header->size;
    if (from == 0) from = sizeof *header, header->checksum = 0;
    header->checksum = an_crc32(header->checksum, (uint8_t *)bytes + from, end - from);
}

void an_map_seal(void *bytes) {
    an_map_seal_slice(bytes, 0, 0xffffffffu);
}
