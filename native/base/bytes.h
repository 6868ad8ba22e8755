/* Copying and clearing without a C library, and little-endian words at any alignment. */
#ifndef AN_BYTES_H
#define AN_BYTES_H

#include <stdbool.h>
#include <stdint.h>

#include "native/base/compiler.h"

static inline void an_copy(void *to, const void *from, size_t size) {
    AN_MEMCPY(to, from, size);
}
static inline void an_fill(void *to, uint8_t value, size_t size) {
    AN_MEMSET(to, value, size);
}
static inline void an_clear(void *to, size_t size) {
    an_fill(to, 0, size);
}
static inline bool an_is_same(const void *one, const void *other, size_t size) {
    return AN_MEMCMP(one, other, size) == 0;
}

static inline uint32_t an_read_u32(const uint8_t *at) {
    return at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
}
static inline void an_write_u32(uint8_t *at, uint32_t value) {
    for (int i = 0; i < 4; i++) at[i] = (uint8_t)(value >> 8 * i);
}

/* Stops the build if a constant condition is false; C99 has no _Static_assert. Not for headers. */
#define AN_STATIC_ASSERT(name, condition) typedef char an_assert_##name[(condition) ? 1 : -1]

#define AN_COUNT(array) ((int32_t)(sizeof(array) / sizeof((array)[0])))

#endif
