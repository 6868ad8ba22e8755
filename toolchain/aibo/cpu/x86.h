/* Writes x86-64 instructions. Opcodes are given as strings of bytes, from Intel's manual. */
#ifndef AN_CPU_X86_H
#define AN_CPU_X86_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* Numbers of registers. XMM0 is 0 too. */
enum { EAX = 0, ECX = 1, EDX = 2, EBP = 5 };
/* Condition codes. Flipping the lowest bit gives the opposite one. */
enum { BELOW = 2, NOT_BELOW, ZERO, NOT_ZERO, LESS = 12, NOT_LESS, NOT_GREATER, GREATER, ALWAYS };

/* With null `start` nothing is written, and only `size` grows. */
typedef struct {
    uint8_t *start;
    uint32_t size;
} AnCode;

static inline void put_bytes(AnCode *code, const void *bytes, size_t count) {
    if (code->start) memcpy(code->start + code->size, bytes, count);
    code->size += (uint32_t)count;
}

#define PUT(code, literal) put_bytes(code, literal, sizeof literal - 1)

/* An instruction that ends in a 32-bit immediate. */
#define PUT_WITH(code, literal, immediate)                                                         \
    (PUT(code, literal), put_bytes(code, &(uint32_t){immediate}, 4))

/* An instruction whose operands are a register and the memory at rbx + offset. */
static inline void put_access(AnCode *code, const char *opcode, int reg, int32_t offset) {
    int is_near = offset == (int8_t)offset;
    uint8_t operands = (uint8_t)((is_near ? 0x43 : 0x83) | reg << 3);
    put_bytes(code, opcode, strlen(opcode));
    put_bytes(code, &operands, 1);
    put_bytes(code, &offset, is_near ? 1 : 4);
}

/* A jump's size does not depend on its target, so one pass can measure and the next one write. */
static inline void put_jump(AnCode *code, int condition, uint32_t target) {
    if (condition == ALWAYS)
        PUT(code, "\xE9");
    else
        put_bytes(code, (uint8_t[]){0x0F, (uint8_t)(0x80 | condition)}, 2);
    put_bytes(code, &(uint32_t){target - code->size - 4}, 4);
}

#endif
