#include "toolchain/aibo/cpu/decode.h"

#include <stdbool.h>

/* Values of the opcode field, and of the FPU's format field, in the MIPS II manual. */
enum { SPECIAL, REGIMM, J, JAL, LUI = 15, COP1 = 17 };
enum { MFC1 = 0, CFC1 = 2, MTC1 = 4, CTC1 = 6, BC1 = 8, SINGLE = 16, DOUBLE = 17, WORD = 20 };
enum { SYNC = 15, LIKELY_BIT = 16 };

// clang-format off
static const uint8_t BY_OPCODE[64] = {
    [4] = AN_OP_BEQ, AN_OP_BNE, AN_OP_BLEZ, AN_OP_BGTZ,
    [8] = AN_OP_ADDI, AN_OP_ADDIU, AN_OP_SLTI, AN_OP_SLTIU, AN_OP_ANDI, AN_OP_ORI, AN_OP_XORI,
    [20] = AN_OP_BEQ, AN_OP_BNE, AN_OP_BLEZ, AN_OP_BGTZ,
    [32] = AN_OP_LB, AN_OP_LH, AN_OP_LWL, AN_OP_LW, AN_OP_LBU, AN_OP_LHU, AN_OP_LWR,
    [40] = AN_OP_SB, AN_OP_SH, AN_OP_SWL, AN_OP_SW, [46] = AN_OP_SWR,
    [48] = AN_OP_LW /* LL */, AN_OP_LWC1, [53] = AN_OP_LDC1,
    [56] = AN_OP_SC, AN_OP_SWC1, [61] = AN_OP_SDC1};

static const uint8_t BY_FUNCTION[64] = {
    [0] = AN_OP_SLL, [2] = AN_OP_SRL, AN_OP_SRA, AN_OP_SLLV, [6] = AN_OP_SRLV, AN_OP_SRAV,
    [8] = AN_OP_JR, AN_OP_JR, [13] = AN_OP_BREAK,
    [16] = AN_OP_MFHI, AN_OP_MTHI, AN_OP_MFLO, AN_OP_MTLO,
    [24] = AN_OP_MULT, AN_OP_MULTU, AN_OP_DIV, AN_OP_DIVU,
    [32] = AN_OP_ADD, AN_OP_ADDU, AN_OP_SUB, AN_OP_SUBU, AN_OP_AND, AN_OP_OR, AN_OP_XOR, AN_OP_NOR,
    [42] = AN_OP_SLT, AN_OP_SLTU,
    [48] = AN_OP_TRAP, AN_OP_TRAP, AN_OP_TRAP, AN_OP_TRAP, AN_OP_TRAP, [54] = AN_OP_TRAP};

static const uint8_t BY_SIGN_TEST[32] = {
    [0] = AN_OP_BLTZ, AN_OP_BGEZ, AN_OP_BLTZ, AN_OP_BGEZ,
    [16] = AN_OP_BLTZAL, AN_OP_BGEZAL, AN_OP_BLTZAL, AN_OP_BGEZAL};
// clang-format on

typedef struct {
    uint32_t opcode, s, t, d, shift, function;
    uint32_t immediate; /* sign-extended */
} Fields;

static uint8_t destination(uint32_t number) {
    return number ? (uint8_t)number : AN_DISCARD;
}

static AnOp decode_special(Fields in) {
    AnOp op = {BY_FUNCTION[in.function], destination(in.d), in.s, in.t, in.shift};
    if (in.function == SYNC) return (AnOp){AN_OP_OR, AN_DISCARD, 0, 0, 0};
    if (op.kind == AN_OP_TRAP) op.value = in.function;
    /* MIPS32 made rotations of these, which the robot lacks. */
    if ((op.kind == AN_OP_SRL && in.s) || (op.kind == AN_OP_SRLV && in.shift))
        op.kind = AN_OP_RESERVED;
    return op;
}

static uint8_t float_kind(uint32_t format, uint32_t function) {
    bool is_single = format == SINGLE;
    if (format == WORD && function == AN_FLOAT_CVT_S) return AN_OP_CVT_S_W;
    if (format == WORD && function == AN_FLOAT_CVT_D) return AN_OP_CVT_D_W;
    if (!is_single && format != DOUBLE) return AN_OP_RESERVED;
    if (function == AN_FLOAT_MOV) return is_single ? AN_OP_MOV_S : AN_OP_MOV_D;
    if (is_single && function <= AN_FLOAT_MUL) return (uint8_t)(AN_OP_ADD_S + function);
    return is_single ? AN_OP_FLOAT_S : AN_OP_FLOAT_D;
}

static AnOp decode_float(Fields in, uint32_t target) {
    switch (in.s) {
    case MFC1:
        return (AnOp){AN_OP_MFC1, destination(in.t), in.d, 0, 0};
    case CFC1:
        return (AnOp){AN_OP_CFC1, destination(in.t), 0, 0, 0};
    case MTC1:
        return (AnOp){AN_OP_MTC1, in.d, in.t, 0, 0};
    case CTC1:
        return (AnOp){AN_OP_CTC1, 0, in.t, 0, 0};
    case BC1:
        return (AnOp){in.t < 4 ? AN_OP_BC1 : AN_OP_RESERVED, in.t >> 1, 0, in.t & 1, target};
    default:
        return (AnOp){float_kind(in.s, in.function), in.shift, in.d, in.t, in.function};
    }
}

static AnOp decode_one(uint32_t word, uint32_t index, uint32_t count, uint32_t code_start) {
    Fields in = {word >> 26,     word >> 21 & 31, word >> 16 & 31,        word >> 11 & 31,
                 word >> 6 & 31, word & 63,       (uint32_t)(int16_t)word};
    uint32_t target = index + 1 + in.immediate;
    if (in.opcode == J || in.opcode == JAL)
        target = (((code_start & 0xF0000000) | (word & 0x3FFFFFF) << 2) - code_start) / 4;
    if (target > count) target = count;

    switch (in.opcode) {
    case SPECIAL:
        return decode_special(in);
    case REGIMM:
        return (AnOp){BY_SIGN_TEST[in.t], in.t >> 1 & 1, in.s, 0, target};
    case J:
        return (AnOp){AN_OP_BGEZ, 0, 0, 0, target};
    case JAL:
        return (AnOp){AN_OP_BGEZAL, 0, 0, 0, target};
    case LUI:
        return (AnOp){AN_OP_ORI, destination(in.t), 0, 0, word << 16};
    case COP1:
        return decode_float(in, target);
    }
    AnOp op = {BY_OPCODE[in.opcode], destination(in.t), in.s, in.t, in.immediate};
    if (op.kind >= AN_OP_ANDI && op.kind <= AN_OP_XORI) op.value = word & 0xFFFF;
    if (op.kind >= AN_OP_BEQ && op.kind <= AN_OP_BGTZ) {
        op.d = (in.opcode & LIKELY_BIT) != 0;
        op.value = target;
    }
    return op;
}

void an_decode(const uint32_t *words, uint32_t count, uint32_t code_start, AnOp *ops) {
    for (uint32_t i = 0; i < count; i++) ops[i] = decode_one(words[i], i, count, code_start);
    for (uint32_t i = 0; i < AN_END_OPS; i++) ops[count + i] = (AnOp){.kind = AN_OP_LEFT_CODE};
}
