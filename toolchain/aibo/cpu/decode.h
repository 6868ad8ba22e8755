/* Takes instruction words apart once, so that the interpreter only has to look them up. */
#ifndef AN_CPU_DECODE_H
#define AN_CPU_DECODE_H

#include <stdint.h>

/* Results for register 0 go to this extra register, so that register 0 stays zero. */
enum { AN_DISCARD = 32 };
/* an_decode puts this many AN_OP_LEFT_CODE after the program: a target and its successor. */
enum { AN_END_OPS = 2 };

/* MIPS mnemonics. _S and _D are single and double precision. */
// clang-format off
typedef enum {
    AN_OP_RESERVED, AN_OP_HOOK, AN_OP_LEFT_CODE, AN_OP_BREAK, AN_OP_TRAP,
    AN_OP_SLL, AN_OP_SRL, AN_OP_SRA, AN_OP_SLLV, AN_OP_SRLV, AN_OP_SRAV,
    AN_OP_ADD, AN_OP_ADDU, AN_OP_SUB, AN_OP_SUBU, AN_OP_AND, AN_OP_OR, AN_OP_XOR, AN_OP_NOR,
    AN_OP_SLT, AN_OP_SLTU,
    AN_OP_ADDI, AN_OP_ADDIU, AN_OP_SLTI, AN_OP_SLTIU, AN_OP_ANDI, AN_OP_ORI, AN_OP_XORI,
    AN_OP_MFHI, AN_OP_MTHI, AN_OP_MFLO, AN_OP_MTLO, AN_OP_MULT, AN_OP_MULTU, AN_OP_DIV, AN_OP_DIVU,
    AN_OP_JR, AN_OP_BEQ, AN_OP_BNE, AN_OP_BLEZ, AN_OP_BGTZ, AN_OP_BLTZ, AN_OP_BGEZ,
    AN_OP_BLTZAL, AN_OP_BGEZAL, AN_OP_BC1,
    AN_OP_LB, AN_OP_LBU, AN_OP_LH, AN_OP_LHU, AN_OP_LW, AN_OP_LWL, AN_OP_LWR, AN_OP_LWC1,
    AN_OP_LDC1, AN_OP_SB, AN_OP_SH, AN_OP_SW, AN_OP_SWL, AN_OP_SWR, AN_OP_SWC1, AN_OP_SDC1,
    AN_OP_SC,
    AN_OP_MFC1, AN_OP_MTC1, AN_OP_CFC1, AN_OP_CTC1,
    AN_OP_MOV_S, AN_OP_MOV_D, AN_OP_CVT_S_W, AN_OP_CVT_D_W,
    AN_OP_ADD_S, AN_OP_SUB_S, AN_OP_MUL_S, /* the commonest have a case of their own */
    AN_OP_FLOAT_S, AN_OP_FLOAT_D           /* the rest: `value` holds the function field */
} AnOpKind;
// clang-format on

/* The function field of the FPU's instructions. */
// clang-format off
enum {
    AN_FLOAT_ADD, AN_FLOAT_SUB, AN_FLOAT_MUL, AN_FLOAT_DIV, AN_FLOAT_SQRT, AN_FLOAT_ABS,
    AN_FLOAT_MOV, AN_FLOAT_NEG,
    AN_FLOAT_ROUND = 12, AN_FLOAT_TRUNC, AN_FLOAT_CEIL, AN_FLOAT_FLOOR,
    AN_FLOAT_CVT_S = 32, AN_FLOAT_CVT_D, AN_FLOAT_CVT_W = 36, AN_FLOAT_COMPARE = 48
};
// clang-format on

typedef struct {
    uint8_t kind;
    uint8_t d;    /* the destination; for a branch, 1 if it skips its delay slot when not taken */
    uint8_t s, t; /* the sources */
    /* The immediate, the shift, or a branch's target as an index of the program's instructions. */
    uint32_t value;
} AnOp;

/* Fills `count + AN_END_OPS` ops from the code that lies at `code_start`. */
void an_decode(const uint32_t *words, uint32_t count, uint32_t code_start, AnOp *ops);

#endif
