/* What the compiler calls by itself. The SDK's C library has these; zig's build takes them from
   here. Like newlib's, they go by words where the addresses allow it. */
#include <stddef.h>
#include <stdint.h>

typedef uint32_t __attribute__((may_alias)) Word;

void *memcpy(void *to, const void *from, size_t size) {
    uint8_t *out = to;
    const uint8_t *in = from;
    if (((uintptr_t)out | (uintptr_t)in) % 4 == 0) {
        for (; size >= 16; size -= 16, out += 16, in += 16) {
            for (int i = 0; i < 4; i++) ((Word *)out)[i] = ((const Word *)in)[i];
        }
        for (; size >= 4; size -= 4, out += 4, in += 4) *(Word *)out = *(const Word *)in;
    }
    while (size--) *out++ = *in++;
    return to;
}

void *memmove(void *to, const void *from, size_t size) {
    if ((uintptr_t)to <= (uintptr_t)from) return memcpy(to, from, size);
    while (size--) ((uint8_t *)to)[size] = ((const uint8_t *)from)[size];
    return to;
}

void *memset(void *to, int value, size_t size) {
    uint8_t *out = to;
    Word word = (uint8_t)value * 0x01010101u;
    if ((uintptr_t)out % 4 == 0) {
        for (; size >= 16; size -= 16, out += 16) {
            for (int i = 0; i < 4; i++) ((Word *)out)[i] = word;
        }
    }
    while (size--) *out++ = (uint8_t)value;
    return to;
}

int memcmp(const void *first, const void *second, size_t size) {
    const uint8_t *a = first, *b = second;
    for (; size > 0; size--, a++, b++) {
        if (*a != *b) return *a - *b;
    }
    return 0;
}
