#include "native/map/places.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"
#include "native/map/sections.h"

#define FARTHEST_M 100.0f /* from a place to its keyframe */

AN_STATIC_ASSERT(place_record, sizeof(AnPlaceRecord) == 64);

static bool is_valid(const AnPlaceRecord *place, const AnHome *home) {
    const AnPose *offset = &place->anchor.offset;
    return !place->name[AN_PLACE_NAME_BYTES - 1] && place->anchor.keyframe >= 0 &&
           place->anchor.keyframe < home->keyframe_count && an_is_within(&offset->x, FARTHEST_M) &&
           an_is_within(&offset->y, FARTHEST_M) && an_is_within(&offset->heading, AN_TWO_PI);
}

void an_places_read(AnPlaces *places, const void *map_bytes, const AnHome *home) {
    uint32_t size;
    const AnPlaces *stored = an_map_section(map_bytes, AN_TAG_PLACES, &size);
    an_clear(places, sizeof *places);
    for (int32_t i = 0; i < AN_MOST_PLACES && size == sizeof *places; i++)
        if (is_valid(&stored->records[i], home)) places->records[i] = stored->records[i];
}

int32_t an_places_first_free(const AnPlaces *places) {
    for (int32_t i = 0; i < AN_MOST_PLACES; i++)
        if (!places->records[i].name[0]) return i;
    return -1;
}

void an_places_set(AnPlaces *places, int32_t number, AnHomeAnchor anchor) {
    static const char PREFIX[] = "place ";
    AnPlaceRecord *place = &places->records[number];
    place->anchor = anchor;
    if (place->name[0]) return;
    an_clear(place->name, sizeof place->name);
    an_copy(place->name, PREFIX, sizeof PREFIX);
    char *digit = place->name + sizeof PREFIX - 1;
    if (number + 1 >= 10) *digit++ = (char)('0' + (number + 1) / 10);
    *digit = (char)('0' + (number + 1) % 10);
}
