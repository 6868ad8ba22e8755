#include "robot/services/log/pack.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"

enum {
    FIXED_MAP = 0x80,
    FIXED_ARRAY = 0x90,
    FIXED_TEXT = 0xa0,
    BOOL_FALSE = 0xc2,
    BOOL_TRUE = 0xc3,
    BYTES_8 = 0xc4,
    FLOAT_32 = 0xca,
    UINT_8 = 0xcc,
    INT_8 = 0xd0,
    TEXT_8 = 0xd9,
    ARRAY_16 = 0xdc,
    MAP_16 = 0xde
};

static uint8_t *reserve(AnPacker *packer, uint32_t size) {
    if (size > packer->capacity - packer->size) packer->overflowed = true;
    if (packer->overflowed) return 0;
    packer->size += size;
    return packer->data + packer->size - size;
}

/* A tag, then the low `width` bytes of a word, big-endian. */
static void put(AnPacker *packer, uint32_t tag, uint32_t word, uint32_t width) {
    uint8_t *at = reserve(packer, 1 + width);
    if (!at) return;
    at[0] = (uint8_t)tag;
    for (uint32_t i = 0; i < width; i++) at[width - i] = (uint8_t)(word >> 8 * i);
}

/* The tags for 8, 16 and 32 bits follow one another in every family. */
static void put_unsigned(AnPacker *packer, uint32_t tag_8, uint32_t word) {
    uint32_t wider = (uint32_t)(word > 0xff) + (word > 0xffff);
    put(packer, tag_8 + wider, word, 1u << wider);
}

static void put_count(AnPacker *packer, uint32_t fixed_tag, uint32_t tag_16, uint32_t count) {
    if (count < 16)
        put(packer, fixed_tag | count, 0, 0);
    else if (count <= 0xffff)
        put(packer, tag_16, count, 2);
    else
        put(packer, tag_16 + 1, count, 4);
}

static void put_payload(AnPacker *packer, const void *bytes, uint32_t size) {
    uint8_t *at = reserve(packer, size);
    if (at && size) an_copy(at, bytes, size);
}

AnPacker an_packer(uint8_t *buffer, uint32_t capacity) {
    AnPacker packer = {buffer, 0, capacity, false};
    return packer;
}

void an_pack_bool(AnPacker *packer, bool value) {
    put(packer, value ? BOOL_TRUE : BOOL_FALSE, 0, 0);
}

void an_pack_uint(AnPacker *packer, uint32_t value) {
    if (value < 128)
        put(packer, value, 0, 0);
    else
        put_unsigned(packer, UINT_8, value);
}

void an_pack_int(AnPacker *packer, int32_t value) {
    uint32_t wider = (uint32_t)(value < -128) + (value < -32768);
    if (value >= 0)
        an_pack_uint(packer, (uint32_t)value);
    else if (value >= -32)
        put(packer, (uint32_t)value, 0, 0);
    else
        put(packer, INT_8 + wider, (uint32_t)value, 1u << wider);
}

void an_pack_float(AnPacker *packer, float value) {
    AnFloatBits word;
    word.value = value;
    put(packer, FLOAT_32, word.bits, 4);
}

void an_pack_text(AnPacker *packer, const char *text) {
    uint32_t size = 0;
    while (size <= packer->capacity && text[size]) size++;
    an_pack_letters(packer, text, size);
}

void an_pack_letters(AnPacker *packer, const char *letters, uint32_t size) {
    if (size < 32)
        put(packer, FIXED_TEXT | size, 0, 0);
    else
        put_unsigned(packer, TEXT_8, size);
    put_payload(packer, letters, size);
}

void an_pack_bytes(AnPacker *packer, const void *bytes, uint32_t size) {
    an_pack_bytes_head(packer, size);
    put_payload(packer, bytes, size);
}

void an_pack_bytes_head(AnPacker *packer, uint32_t size) {
    put_unsigned(packer, BYTES_8, size);
}

void an_pack_array(AnPacker *packer, uint32_t count) {
    put_count(packer, FIXED_ARRAY, ARRAY_16, count);
}

void an_pack_map(AnPacker *packer, uint32_t count) {
    put_count(packer, FIXED_MAP, MAP_16, count);
}
