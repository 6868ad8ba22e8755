#include "robot/services/store/store.h"

#include "native/base/bytes.h"
#include "native/base/checksum.h"

/* A copy is these little-endian words, then the notes, then the bytes. Every later version keeps
   the first two and the last in place. */
enum { MAGIC = 0, VERSION = 4, SEQUENCE = 8, NOTES_SIZE = 12, SIZE = 16, CRC = 20, HEAD_CRC = 24 };
enum { HEAD_BYTES = 28, OUR_MAGIC = 0x54534e41 /* "ANST" */, OUR_VERSION = 1 };

static const char *const STEMS[] = {"SETTINGS", "CAMERA", "COLOURS", "ROOM", "IDENTITY"};

bool an_store_has_place(int32_t item, int32_t room) {
    if (item == AN_ITEM_ROOM) return room >= 1 && room <= AN_ROOMS;
    return item >= 0 && item < AN_COUNT(STEMS) && room == 0;
}

AnName an_store_name(int32_t item, int32_t room, int32_t side) {
    AnName name = {{0}};
    char *end = name.text;
    for (const char *letter = STEMS[item]; *letter; letter++) *end++ = *letter;
    if (room) *end++ = (char)('0' + room);
    *end++ = '.';
    *end = (char)('A' + side);
    return name;
}

/* What the head claims; the rest is not yet checked. */
static AnCopy read_head(AnStick *stick, AnName name) {
    AnCopy copy = {.state = AN_COPY_DAMAGED, .name = name};
    uint8_t head[HEAD_BYTES];
    if (!an_stick_read(stick, name.text, 0, head, sizeof head)) {
        if (an_stick_size(stick, name.text) < 0) copy.state = AN_COPY_ABSENT;
        return copy;
    }
    if (an_read_u32(head + MAGIC) != OUR_MAGIC) return copy;
    if (an_read_u32(head + HEAD_CRC) != an_crc32(0, head, HEAD_CRC)) return copy;
    copy.sequence = an_read_u32(head + SEQUENCE);
    copy.notes_size = an_read_u32(head + NOTES_SIZE);
    copy.size = an_read_u32(head + SIZE);
    copy.crc = an_read_u32(head + CRC);
    copy.offset = HEAD_BYTES + copy.notes_size;
    if (an_read_u32(head + VERSION) > OUR_VERSION)
        copy.state = AN_COPY_TOO_NEW;
    else if (copy.notes_size <= AN_NOTES_BYTES && copy.size <= AN_PARCEL_BYTES)
        copy.state = AN_COPY_WHOLE;
    return copy;
}

static uint32_t content_crc(const AnParcel *parcel) {
    return an_crc32(an_crc32(0, parcel->notes, parcel->notes_size), parcel->bytes, parcel->size);
}

/* Checks the content against the head, and keeps it if there is a parcel. */
static bool read_content(AnStick *stick, const AnCopy *copy, AnParcel *parcel) {
    const char *name = copy->name.text;
    if (!parcel) {
        uint32_t crc = 0;
        return an_stick_sum(stick, name, HEAD_BYTES, copy->notes_size + copy->size, &crc) &&
               crc == copy->crc;
    }
    parcel->notes_size = copy->notes_size;
    parcel->size = copy->size;
    return an_stick_read(stick, name, HEAD_BYTES, parcel->notes, parcel->notes_size) &&
           an_stick_read(stick, name, copy->offset, parcel->bytes, parcel->size) &&
           content_crc(parcel) == copy->crc;
}

/* Sequence numbers may wrap. */
static bool is_later(const AnCopy *copy, const AnCopy *other) {
    return copy->sequence - other->sequence < 0x80000000u;
}

static AnCopy in_force(AnStick *stick, int32_t item, int32_t room, AnParcel *parcel) {
    AnCopy copies[2];
    for (int32_t side = 0; side < 2; side++) {
        copies[side] = read_head(stick, an_store_name(item, room, side));
        copies[side].side = side;
    }
    int32_t latest = is_later(&copies[1], &copies[0]);
    for (int32_t turn = 0; turn < 2; turn++) {
        AnCopy *copy = &copies[latest ^ turn];
        if (copy->state != AN_COPY_WHOLE) continue;
        if (read_content(stick, copy, parcel)) {
            copy->is_fallback = copies[latest ^ turn ^ 1].state > AN_COPY_ABSENT;
            return *copy;
        }
        copy->state = AN_COPY_DAMAGED;
    }
    return copies[copies[1].state > copies[0].state];
}

AnCopy an_store_find(AnStick *stick, int32_t item, int32_t room) {
    return in_force(stick, item, room, 0);
}

AnCopy an_store_load(AnStick *stick, AnParcel *parcel) {
    return in_force(stick, parcel->item, parcel->room, parcel);
}

/* The name of the copy that is not in force. */
static AnName spare_name(const AnCopy *current, int32_t item, int32_t room) {
    return an_store_name(item, room, current->state == AN_COPY_WHOLE && current->side == 0);
}

static bool write_copy(AnStick *stick, const char *name, const AnParcel *parcel,
                       uint32_t sequence) {
    uint8_t head[HEAD_BYTES + AN_NOTES_BYTES];
    an_write_u32(head + MAGIC, OUR_MAGIC);
    an_write_u32(head + VERSION, OUR_VERSION);
    an_write_u32(head + SEQUENCE, sequence);
    an_write_u32(head + NOTES_SIZE, parcel->notes_size);
    an_write_u32(head + SIZE, parcel->size);
    an_write_u32(head + CRC, content_crc(parcel));
    an_write_u32(head + HEAD_CRC, an_crc32(0, head, HEAD_CRC));
    an_copy(head + HEAD_BYTES, parcel->notes, parcel->notes_size);
    return an_stick_write(stick, name, AN_OPEN_REPLACE, head, HEAD_BYTES + parcel->notes_size) &&
           an_stick_write(stick, name, AN_OPEN_APPEND, parcel->bytes, parcel->size);
}

static bool supersede(AnStick *stick, const AnCopy *current, const AnParcel *parcel) {
    AnName name = spare_name(current, parcel->item, parcel->room);
    if (write_copy(stick, name.text, parcel, current->sequence + 1)) {
        AnCopy written = an_store_find(stick, parcel->item, parcel->room);
        if (written.state == AN_COPY_WHOLE && an_is_same_name(written.name, name) &&
            written.crc == content_crc(parcel))
            return true;
    }
    an_stick_remove(stick, name.text); /* half a copy only takes space */
    return false;
}

bool an_store_save(AnStick *stick, const AnParcel *parcel) {
    AnCopy old = an_store_find(stick, parcel->item, parcel->room);
    if (!supersede(stick, &old, parcel)) return false;
    if (old.state != AN_COPY_WHOLE) {
        /* With no older copy to fall back on, it gets a twin if there is space. */
        AnCopy first = {.state = AN_COPY_WHOLE, .side = 0, .sequence = old.sequence + 1};
        supersede(stick, &first, parcel);
    }
    return true;
}
