#include "robot/services/store/store.h"

#include "native/base/bytes.h"
#include "native/base/checksum.h"

/* A copy is these little-endian words, then the metadata, then the bytes. Every later version keeps
   the first two and the last in place. */
enum {
    MAGIC = 0,
    VERSION = 4,
    SEQUENCE = 8,
    METADATA_SIZE = 12,
    SIZE = 16,
    CRC = 20,
    HEAD_CRC = 24
};
enum { HEAD_BYTES = 28, OUR_MAGIC = 0x54534e41 /* "ANST" */, OUR_VERSION = 1 };

static const char *const STEMS[] = {"SETTINGS", "CAMERA", "COLOURS", "ROOM", "BODY", "IDENTITY"};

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

/* Returns what the head claims. The content is not yet checked. */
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
    copy.metadata_size = an_read_u32(head + METADATA_SIZE);
    copy.size = an_read_u32(head + SIZE);
    copy.crc = an_read_u32(head + CRC);
    copy.offset = HEAD_BYTES + copy.metadata_size;
    if (an_read_u32(head + VERSION) > OUR_VERSION)
        copy.state = AN_COPY_TOO_NEW;
    else if (copy.metadata_size <= AN_METADATA_BYTES && copy.size <= AN_TRANSFER_BYTES)
        copy.state = AN_COPY_WHOLE;
    return copy;
}

static uint32_t content_crc(const AnTransfer *transfer) {
    return an_crc32(an_crc32(0, transfer->metadata, transfer->metadata_size), transfer->bytes,
                    transfer->size);
}

/* Checks the content against the head, and keeps it if there is a transfer. */
static bool read_content(AnStick *stick, const AnCopy *copy, AnTransfer *transfer) {
    const char *name = copy->name.text;
    if (!transfer) {
        uint32_t crc = 0;
        return an_stick_sum(stick, name, HEAD_BYTES, copy->metadata_size + copy->size, &crc) &&
               crc == copy->crc;
    }
    transfer->metadata_size = copy->metadata_size;
    transfer->size = copy->size;
    return an_stick_read(stick, name, HEAD_BYTES, transfer->metadata, transfer->metadata_size) &&
           an_stick_read(stick, name, copy->offset, transfer->bytes, transfer->size) &&
           content_crc(transfer) == copy->crc;
}

/* Sequence numbers may wrap. */
static bool is_later(const AnCopy *copy, const AnCopy *other) {
    return copy->sequence - other->sequence < 0x80000000u;
}

static AnCopy in_force(AnStick *stick, int32_t item, int32_t room, AnTransfer *transfer) {
    AnCopy copies[2];
    for (int32_t side = 0; side < 2; side++) {
        copies[side] = read_head(stick, an_store_name(item, room, side));
        copies[side].side = side;
    }
    int32_t latest = is_later(&copies[1], &copies[0]);
    for (int32_t turn = 0; turn < 2; turn++) {
        AnCopy *copy = &copies[latest ^ turn];
        if (copy->state != AN_COPY_WHOLE) continue;
        if (read_content(stick, copy, transfer)) {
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

AnCopy an_store_load(AnStick *stick, AnTransfer *transfer) {
    return in_force(stick, transfer->item, transfer->room, transfer);
}

/* The name of the copy that is not in force. */
static AnName spare_name(const AnCopy *current, int32_t item, int32_t room) {
    return an_store_name(item, room, current->state == AN_COPY_WHOLE && current->side == 0);
}

static bool write_copy(AnStick *stick, const char *name, const AnTransfer *transfer,
                       uint32_t sequence) {
    uint8_t head[HEAD_BYTES + AN_METADATA_BYTES];
    an_write_u32(head + MAGIC, OUR_MAGIC);
    an_write_u32(head + VERSION, OUR_VERSION);
    an_write_u32(head + SEQUENCE, sequence);
    an_write_u32(head + METADATA_SIZE, transfer->metadata_size);
    an_write_u32(head + SIZE, transfer->size);
    an_write_u32(head + CRC, content_crc(transfer));
    an_write_u32(head + HEAD_CRC, an_crc32(0, head, HEAD_CRC));
    an_copy(head + HEAD_BYTES, transfer->metadata, transfer->metadata_size);
    return an_stick_write(stick, name, AN_OPEN_REPLACE, head,
                          HEAD_BYTES + transfer->metadata_size) &&
           an_stick_write(stick, name, AN_OPEN_APPEND, transfer->bytes, transfer->size);
}

static bool supersede(AnStick *stick, const AnCopy *current, const AnTransfer *transfer) {
    AnName name = spare_name(current, transfer->item, transfer->room);
    if (write_copy(stick, name.text, transfer, current->sequence + 1)) {
        AnCopy written = an_store_find(stick, transfer->item, transfer->room);
        if (written.state == AN_COPY_WHOLE && an_is_same_name(written.name, name) &&
            written.crc == content_crc(transfer))
            return true;
    }
    an_stick_remove(stick, name.text); /* half a copy only takes space */
    return false;
}

bool an_store_save(AnStick *stick, const AnTransfer *transfer) {
    AnCopy old = an_store_find(stick, transfer->item, transfer->room);
    if (!supersede(stick, &old, transfer)) return false;
    if (old.state != AN_COPY_WHOLE) {
        /* With no older copy to fall back on, it is written a second time if there is space. */
        AnCopy first = {.state = AN_COPY_WHOLE, .side = 0, .sequence = old.sequence + 1};
        supersede(stick, &first, transfer);
    }
    return true;
}
