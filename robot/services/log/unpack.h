/* Reads msgpack that may be hostile: values of up to 32 bits, without recursion. */
#ifndef AN_LOG_UNPACK_H
#define AN_LOG_UNPACK_H

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    AN_TOKEN_BROKEN, /* cut short, or of a kind that we never write */
    AN_TOKEN_NIL,
    AN_TOKEN_BOOL,
    AN_TOKEN_UINT,
    AN_TOKEN_NEGATIVE,
    AN_TOKEN_FLOAT,
    AN_TOKEN_TEXT,
    AN_TOKEN_BYTES,
    AN_TOKEN_ARRAY,
    AN_TOKEN_MAP
} AnTokenKind;

typedef struct {
    AnTokenKind kind;
    uint32_t value;      /* a number's bits, the size of text or bytes, or a count of entries */
    const uint8_t *data; /* text or bytes, where they lie */
} AnToken;

/* Once `broken` is set, every further token is broken, so one check at the end is enough. */
typedef struct {
    const uint8_t *data;
    uint32_t left;
    bool broken;
} AnUnpacker;

AnUnpacker an_unpacker(const uint8_t *data, uint32_t size);

/* The next whole value. The entries of an array or a map are passed over. */
AnToken an_unpack(AnUnpacker *unpacker);
/* Enters a map and gives its count of pairs; any other value breaks the unpacker. */
uint32_t an_unpack_map(AnUnpacker *unpacker);
/* The same for an array and its count of values. */
uint32_t an_unpack_array(AnUnpacker *unpacker);

/* True for a whole number that an int32_t can hold. */
static inline bool an_token_is_int(AnToken token) {
    return token.kind == AN_TOKEN_NEGATIVE || (token.kind == AN_TOKEN_UINT && !(token.value >> 31));
}
bool an_token_is(AnToken token, const char *text);

#endif
