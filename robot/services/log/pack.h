/* Writes msgpack into the caller's buffer, each value in its shortest form. */
#ifndef AN_LOG_PACK_H
#define AN_LOG_PACK_H

#include <stdbool.h>
#include <stdint.h>

/* What does not fit is left out and sets `overflowed`, so one check at the end is enough. */
typedef struct {
    uint8_t *data;
    uint32_t size, capacity;
    bool overflowed;
} AnPacker;

AnPacker an_packer(uint8_t *buffer, uint32_t capacity);

void an_pack_bool(AnPacker *packer, bool value);
void an_pack_uint(AnPacker *packer, uint32_t value);
void an_pack_int(AnPacker *packer, int32_t value);
void an_pack_float(AnPacker *packer, float value);
void an_pack_text(AnPacker *packer, const char *text);
/* `size` letters, which need not end in a NUL. */
void an_pack_letters(AnPacker *packer, const char *letters, uint32_t size);
void an_pack_bytes(AnPacker *packer, const void *bytes, uint32_t size);
/* The start of such a value, for bytes that the caller sends on without this buffer. */
void an_pack_bytes_head(AnPacker *packer, uint32_t size);
/* The caller then writes `count` values, or `count` keys that are each followed by a value. */
void an_pack_array(AnPacker *packer, uint32_t count);
void an_pack_map(AnPacker *packer, uint32_t count);

#endif
