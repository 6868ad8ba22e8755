#include "native/home/mapping/home_writer.h"

#include "native/base/bytes.h"
#include "native/mapping/map_writer.h"

#define BYTES_AT_ONCE 16384u

void an_home_lay_out(void *bytes, const AnCamera *camera) {
    AnRoom room;
    an_clear(&room, sizeof room);
    room.camera = *camera;
    an_map_lay_out(bytes, &room, 0);
}

static void append(AnHomeWriter *writer, int32_t array, uint32_t tag, const void *records,
                   int32_t count, size_t size) {
    writer->from[array] = records;
    writer->left[array] = (uint32_t)count * (uint32_t)size;
    writer->to[array] = an_map_append(writer->bytes, tag, writer->left[array]);
}

void an_home_writer_start(AnHomeWriter *writer, void *bytes, const AnHome *home) {
    writer->bytes = bytes, writer->sealed = 0;
    AnHomeRecord *record = an_map_append(bytes, AN_TAG_HOME, sizeof *record);
    record->reach = home->reach;
    append(writer, 0, AN_TAG_KEYFRAMES, home->keyframes, home->keyframe_count,
           sizeof *home->keyframes);
    append(writer, 1, AN_TAG_LINKS, home->links, home->link_count, sizeof *home->links);
    append(writer, 2, AN_TAG_POINTS, home->points, home->point_count, sizeof *home->points);
}

int32_t an_home_writer_step(AnHomeWriter *writer) {
    for (int32_t i = 0; i < AN_HOME_ARRAYS; i++) {
        uint32_t size = writer->left[i] < BYTES_AT_ONCE ? writer->left[i] : BYTES_AT_ONCE;
        if (!size) continue;
        an_copy(writer->to[i], writer->from[i], size);
        writer->to[i] += size, writer->from[i] += size, writer->left[i] -= size;
        return 100 + 8 * (int32_t)size;
    }
    if (writer->sealed >= ((const AnMapHeader *)writer->bytes)->size) return 0;
    an_map_seal_slice(writer->bytes, writer->sealed, BYTES_AT_ONCE);
    writer->sealed += BYTES_AT_ONCE;
    return 14 * (int32_t)BYTES_AT_ONCE;
}
