/* The FPU, computed with this computer's own IEEE arithmetic. Results that would be denormal become
   zero, and operands that the robot crashes on stop the processor. */
#ifndef AN_CPU_FPU_H
#define AN_CPU_FPU_H

#include <math.h>
#include <stdbool.h>
#include <string.h>

#include "toolchain/aibo/cpu/cpu.h"

/* Fields of the FPU's status register. */
enum { AN_ROUNDING_MASK = 3, AN_CONDITION_BIT = 23 };
/* Bits of a comparison's function field: what makes it true. */
enum { AN_IF_EQUAL = 2, AN_IF_LESS = 4 };
/* What an instruction returns when it does not stop the processor. */
#define AN_NO_STOP AN_STOP_TIME_UP

static inline float an_get_single(const AnCpu *cpu, int number) {
    float value;
    memcpy(&value, &cpu->floats[number], sizeof value);
    return value;
}

static inline double an_get_double(const AnCpu *cpu, int number) {
    double value;
    memcpy(&value, &cpu->floats[number & ~1], sizeof value);
    return value;
}

static inline void an_set_single(AnCpu *cpu, int number, float value) {
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    cpu->floats[number] = bits & 0x7F800000 ? bits : bits & 0x80000000;
}

static inline void an_set_double(AnCpu *cpu, int number, double value) {
    if (fpclassify(value) == FP_SUBNORMAL) value = copysign(0, value);
    memcpy(&cpu->floats[number & ~1], &value, sizeof value);
}

/* True for zero and for normal numbers, whose exponent field is 1 to 254. */
static inline bool an_is_safe_single(uint32_t bits) {
    uint32_t unsigned_bits = bits << 1;
    return unsigned_bits - 0x01000000u < 0xFE000000u || unsigned_bits == 0;
}

static inline bool an_is_safe(const AnCpu *cpu, int number, bool is_double) {
    if (!is_double) return an_is_safe_single(cpu->floats[number]);
    int kind = fpclassify(an_get_double(cpu, number));
    return kind == FP_NORMAL || kind == FP_ZERO;
}

/* The modes are those of the status register: to nearest, toward zero, up, and down. */
static inline AnStop an_to_word(AnCpu *cpu, int number, double value, uint32_t mode) {
    double whole = mode == 1   ? value
                   : mode == 0 ? rint(value)
                   : mode == 2 ? ceil(value)
                               : floor(value);
    if (whole <= INT32_MIN - 1.0 || whole >= INT32_MAX + 1.0) return AN_STOP_FLOAT_RANGE;
    cpu->floats[number] = (uint32_t)(int32_t)whole;
    return AN_NO_STOP;
}

/* Singles are computed as doubles and then rounded. For these operations that gives the same bits,
   because a double has more than twice a single's digits. */
static inline AnStop an_compute(AnCpu *cpu, const AnOp *op, bool is_double) {
    uint32_t function = op->value;
    bool has_two = function <= AN_FLOAT_DIV || function >= AN_FLOAT_COMPARE;
    if (!an_is_safe(cpu, op->s, is_double) || (has_two && !an_is_safe(cpu, op->t, is_double)))
        return AN_STOP_FLOAT_OPERAND;
    double a = is_double ? an_get_double(cpu, op->s) : an_get_single(cpu, op->s);
    double b = is_double ? an_get_double(cpu, op->t) : an_get_single(cpu, op->t);
    if (function >= AN_FLOAT_COMPARE) {
        uint32_t holds = (function & AN_IF_EQUAL && a == b) | (function & AN_IF_LESS && a < b);
        cpu->float_status &= ~(1u << AN_CONDITION_BIT);
        cpu->float_status |= holds << AN_CONDITION_BIT;
        return AN_NO_STOP;
    }
    switch (function) {
    case AN_FLOAT_ADD:
        a += b;
        break;
    case AN_FLOAT_SUB:
        a -= b;
        break;
    case AN_FLOAT_MUL:
        a *= b;
        break;
    case AN_FLOAT_DIV:
        a /= b;
        break;
    case AN_FLOAT_SQRT:
        a = sqrt(a);
        break;
    case AN_FLOAT_ABS:
        a = fabs(a);
        break;
    case AN_FLOAT_NEG:
        a = -a;
        break;
    case AN_FLOAT_CVT_S:
        is_double = false;
        break;
    case AN_FLOAT_CVT_D:
        is_double = true;
        break;
    case AN_FLOAT_CVT_W:
        return an_to_word(cpu, op->d, a, cpu->float_status & AN_ROUNDING_MASK);
    case AN_FLOAT_ROUND:
    case AN_FLOAT_TRUNC:
    case AN_FLOAT_CEIL:
    case AN_FLOAT_FLOOR:
        return an_to_word(cpu, op->d, a, function - AN_FLOAT_ROUND);
    default:
        return AN_STOP_RESERVED;
    }
    if (is_double)
        an_set_double(cpu, op->d, a);
    else
        an_set_single(cpu, op->d, (float)a);
    return AN_NO_STOP;
}

#endif
