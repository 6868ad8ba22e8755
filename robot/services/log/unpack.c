#include "robot/services/log/unpack.h"

#include "native/base/bytes.h"

/* The first bytes that are followed by a big-endian word of `width` bytes. */
static const struct {
    uint8_t first, kind, width;
} LONG_FORMS[] = {
    {0xc4, AN_TOKEN_BYTES, 1},    {0xc5, AN_TOKEN_BYTES, 2},    {0xc6, AN_TOKEN_BYTES, 4},
    {0xca, AN_TOKEN_FLOAT, 4},    {0xcc, AN_TOKEN_UINT, 1},     {0xcd, AN_TOKEN_UINT, 2},
    {0xce, AN_TOKEN_UINT, 4},     {0xd0, AN_TOKEN_NEGATIVE, 1}, {0xd1, AN_TOKEN_NEGATIVE, 2},
    {0xd2, AN_TOKEN_NEGATIVE, 4}, {0xd9, AN_TOKEN_TEXT, 1},     {0xda, AN_TOKEN_TEXT, 2},
    {0xdb, AN_TOKEN_TEXT, 4},     {0xdc, AN_TOKEN_ARRAY, 2},    {0xdd, AN_TOKEN_ARRAY, 4},
    {0xde, AN_TOKEN_MAP, 2},      {0xdf, AN_TOKEN_MAP, 4},
};

static AnToken token_of(AnTokenKind kind, uint32_t value) {
    AnToken token = {kind, value, 0};
    return token;
}

static AnToken fail(AnUnpacker *unpacker) {
    unpacker->broken = true;
    return token_of(AN_TOKEN_BROKEN, 0);
}

static const uint8_t *take(AnUnpacker *unpacker, uint32_t size) {
    if (unpacker->broken || size > unpacker->left) return 0;
    unpacker->data += size;
    unpacker->left -= size;
    return unpacker->data - size;
}

static AnToken read_long_form(AnUnpacker *unpacker, AnTokenKind kind, uint32_t width) {
    const uint8_t *bytes = take(unpacker, width);
    if (!bytes) return fail(unpacker);
    if (kind == AN_TOKEN_NEGATIVE && bytes[0] < 0x80) kind = AN_TOKEN_UINT;
    uint32_t value = kind == AN_TOKEN_NEGATIVE ? 0xffffffffu : 0;
    for (uint32_t i = 0; i < width; i++) value = value << 8 | bytes[i];
    return token_of(kind, value);
}

static AnToken read_head(AnUnpacker *unpacker) {
    const uint8_t *at = take(unpacker, 1);
    if (!at) return fail(unpacker);
    uint32_t first = *at;
    if (first < 0x80) return token_of(AN_TOKEN_UINT, first);
    if (first < 0x90) return token_of(AN_TOKEN_MAP, first - 0x80);
    if (first < 0xa0) return token_of(AN_TOKEN_ARRAY, first - 0x90);
    if (first < 0xc0) return token_of(AN_TOKEN_TEXT, first - 0xa0);
    if (first >= 0xe0) return token_of(AN_TOKEN_NEGATIVE, first | 0xffffff00u);
    if (first == 0xc0) return token_of(AN_TOKEN_NIL, 0);
    if (first == 0xc2 || first == 0xc3) return token_of(AN_TOKEN_BOOL, first - 0xc2);
    for (int32_t i = 0; i < AN_COUNT(LONG_FORMS); i++)
        if (LONG_FORMS[i].first == first)
            return read_long_form(unpacker, (AnTokenKind)LONG_FORMS[i].kind, LONG_FORMS[i].width);
    return fail(unpacker);
}

/* Every entry takes a byte at least, which bounds all counts by the size of the input. */
static AnToken read_token(AnUnpacker *unpacker) {
    AnToken token = read_head(unpacker);
    if (token.kind == AN_TOKEN_TEXT || token.kind == AN_TOKEN_BYTES) {
        token.data = take(unpacker, token.value);
        if (!token.data) return fail(unpacker);
    }
    if (token.kind == AN_TOKEN_ARRAY && token.value > unpacker->left) return fail(unpacker);
    if (token.kind == AN_TOKEN_MAP && token.value > unpacker->left / 2) return fail(unpacker);
    return token;
}

static uint32_t values_inside(AnToken token) {
    if (token.kind == AN_TOKEN_MAP) return 2 * token.value;
    return token.kind == AN_TOKEN_ARRAY ? token.value : 0;
}

AnUnpacker an_unpacker(const uint8_t *data, uint32_t size) {
    AnUnpacker unpacker = {data, size, false};
    return unpacker;
}

AnToken an_unpack(AnUnpacker *unpacker) {
    AnToken token = read_token(unpacker);
    for (uint32_t owed = values_inside(token); owed > 0; owed--) {
        if (unpacker->broken || owed > unpacker->left) return fail(unpacker);
        owed += values_inside(read_token(unpacker));
    }
    return unpacker->broken ? fail(unpacker) : token;
}

uint32_t an_unpack_map(AnUnpacker *unpacker) {
    AnToken token = read_token(unpacker);
    return token.kind == AN_TOKEN_MAP ? token.value : fail(unpacker).value;
}

uint32_t an_unpack_array(AnUnpacker *unpacker) {
    AnToken token = read_token(unpacker);
    return token.kind == AN_TOKEN_ARRAY ? token.value : fail(unpacker).value;
}

bool an_token_is(AnToken token, const char *text) {
    if (token.kind != AN_TOKEN_TEXT) return false;
    for (uint32_t i = 0; i < token.value; i++)
        if (!text[i] || (uint8_t)text[i] != token.data[i]) return false;
    return !text[token.value];
}
