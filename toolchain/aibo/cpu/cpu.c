/* The interpreter. Like the robot, the computer that runs it must be little-endian. */
#include "toolchain/aibo/cpu/cpu.h"

#include "toolchain/aibo/cpu/fpu.h"

enum { RETURN_REGISTER = 31 };

/* Returns the index of the instruction at this address, or else that of AN_OP_LEFT_CODE. */
static inline uint32_t index_of(AnCpu *cpu, uint32_t address) {
    uint32_t offset = address - cpu->code_start;
    if (offset % 4 == 0 && offset / 4 < cpu->op_count) return offset / 4;
    cpu->bad_address = address;
    return cpu->op_count;
}

void an_cpu_jump(AnCpu *cpu, uint32_t address) {
    cpu->at = index_of(cpu, address);
    cpu->next = cpu->at + 1;
}

static inline void set_product(AnCpu *cpu, uint64_t product) {
    cpu->hi = (uint32_t)(product >> 32);
    cpu->lo = (uint32_t)product;
}

/* A zero divisor leaves an undefined result; the compiler adds the instruction that traps. */
static inline void divide(AnCpu *cpu, int64_t dividend, int64_t divisor) {
    if (divisor == 0) return;
    cpu->lo = (uint32_t)(dividend / divisor);
    cpu->hi = (uint32_t)(dividend % divisor);
}

/* TGE, TGEU, TLT, TLTU, TEQ and TNE, by their function field. */
static bool traps(uint32_t function, uint32_t a, uint32_t b) {
    if (function & 4) return (a == b) != (function >> 1 & 1);
    bool is_less = function & 1 ? a < b : (int32_t)a < (int32_t)b;
    return is_less == (function >> 1 & 1);
}

/* The operands of the instruction that `op` points at. */
#define D r[op->d]
#define S r[op->s]
#define T r[op->t]
#define SIGNED(value) ((int32_t)(value))
#define RETURN_ADDRESS (cpu->code_start + 4 * (uint32_t)(op - ops) + 8)

#ifdef __GNUC__
#define UNLIKELY(condition) __builtin_expect(condition, 0)
#define GO_TO_OP goto *labels[op->kind]
#else
#define UNLIKELY(condition) (condition)
#define GO_TO_OP goto dispatch
#endif

#define STOP_IF(condition, reason)                                                                 \
    if (UNLIKELY(condition)) {                                                                     \
        stop = reason;                                                                             \
        goto stopped;                                                                              \
    }

/* Each instruction jumps straight to the next one's label. That is about twice as fast as a switch
   in a loop, because this computer can then predict each jump by where it comes from. */
#define DISPATCH                                                                                   \
    STOP_IF(--left < 0, AN_STOP_TIME_UP)                                                           \
    GO_TO_OP
#define NEXT                                                                                       \
    op = next++;                                                                                   \
    DISPATCH

#define BRANCH_IF(condition)                                                                       \
    if (condition) {                                                                               \
        const AnOp *target = ops + op->value;                                                      \
        op = next;                                                                                 \
        next = target;                                                                             \
        DISPATCH;                                                                                  \
    }                                                                                              \
    if (op->d) next++;                                                                             \
    NEXT

/* Points `place` at the operand in memory, which must be aligned to `size`. */
#define ACCESS(size, right, reason)                                                                \
    address = S + op->value;                                                                       \
    STOP_IF(rights[address >> AN_PAGE_BITS] < right || address % size, reason)                     \
    place = (uint8_t *)(origin + address)
#define LOAD(type, result)                                                                         \
    {                                                                                              \
        type value;                                                                                \
        ACCESS(sizeof value, AN_MAY_READ, AN_STOP_BAD_LOAD);                                       \
        memcpy(&value, place, sizeof value);                                                       \
        result = (uint32_t)value;                                                                  \
    }                                                                                              \
    NEXT
#define STORE(size, source)                                                                        \
    ACCESS(size, AN_MAY_WRITE, AN_STOP_BAD_STORE);                                                 \
    memcpy(place, &source, size);                                                                  \
    NEXT

#define CHECKED_SUM(sum)                                                                           \
    wide = sum;                                                                                    \
    STOP_IF(wide != SIGNED(wide), AN_STOP_OVERFLOW)                                                \
    D = (uint32_t)wide;                                                                            \
    NEXT
#define SINGLES(operator)                                                                          \
    STOP_IF(!an_is_safe_single(f[op->s]) || !an_is_safe_single(f[op->t]), AN_STOP_FLOAT_OPERAND)   \
    an_set_single(cpu, op->d, an_get_single(cpu, op->s) operator an_get_single(cpu, op->t));       \
    NEXT
#define COMPUTE(is_double)                                                                         \
    stop = an_compute(cpu, op, is_double);                                                         \
    if (stop != AN_NO_STOP) goto stopped;                                                          \
    NEXT

// clang-format off
#define EACH_OP(L) \
    L(RESERVED) L(HOOK) L(LEFT_CODE) L(BREAK) L(TRAP) L(SLL) L(SRL) L(SRA) L(SLLV) \
    L(SRLV) L(SRAV) L(ADD) L(ADDU) L(SUB) L(SUBU) L(AND) L(OR) L(XOR) L(NOR) L(SLT) \
    L(SLTU) L(ADDI) L(ADDIU) L(SLTI) L(SLTIU) L(ANDI) L(ORI) L(XORI) L(MFHI) L(MTHI) \
    L(MFLO) L(MTLO) L(MULT) L(MULTU) L(DIV) L(DIVU) L(JR) L(BEQ) L(BNE) L(BLEZ) \
    L(BGTZ) L(BLTZ) L(BGEZ) L(BLTZAL) L(BGEZAL) L(BC1) L(LB) L(LBU) L(LH) L(LHU) \
    L(LW) L(LWL) L(LWR) L(LWC1) L(LDC1) L(SB) L(SH) L(SW) L(SWL) L(SWR) L(SWC1) \
    L(SDC1) L(SC) L(MFC1) L(MTC1) L(CFC1) L(CTC1) L(MOV_S) L(MOV_D) L(CVT_S_W) \
    L(CVT_D_W) L(ADD_S) L(SUB_S) L(MUL_S) L(FLOAT_S) L(FLOAT_D)
// clang-format on
#define LABEL(name) [AN_OP_##name] = &&name,
#define CASE(name)                                                                                 \
    case AN_OP_##name:                                                                             \
        goto name;

AnStop an_cpu_run(AnCpu *cpu, int64_t *budget) {
    // clang-format off
#ifdef __GNUC__
    static const void *const labels[] = {EACH_OP(LABEL)};
#endif

    uint32_t *const r = cpu->registers, *const f = cpu->floats;
    const uint8_t *const rights = cpu->rights;
    const uintptr_t origin = (uintptr_t)cpu->ram - cpu->ram_start;
    const AnOp *const ops = cpu->ops, *op = ops + cpu->at, *next = ops + cpu->next;
    int64_t left = *budget, wide;
    uint32_t address = 0;
    uint8_t *place;
    AnStop stop;
    DISPATCH;
#ifndef __GNUC__
    dispatch: switch (op->kind) { EACH_OP(CASE) }
#endif

    RESERVED:  STOP_IF(true, AN_STOP_RESERVED)
    HOOK:      STOP_IF(true, AN_STOP_HOOK)
    LEFT_CODE: STOP_IF(true, AN_STOP_LEFT_CODE)
    BREAK:     STOP_IF(true, AN_STOP_BREAK)
    TRAP:      STOP_IF(traps(op->value, S, T), AN_STOP_BREAK) NEXT;

    SLL:   D = T << op->value; NEXT;
    SRL:   D = T >> op->value; NEXT;
    SRA:   D = (uint32_t)(SIGNED(T) >> op->value); NEXT;
    SLLV:  D = T << (S & 31); NEXT;
    SRLV:  D = T >> (S & 31); NEXT;
    SRAV:  D = (uint32_t)(SIGNED(T) >> (S & 31)); NEXT;
    ADD:   CHECKED_SUM((int64_t)SIGNED(S) + SIGNED(T));
    SUB:   CHECKED_SUM((int64_t)SIGNED(S) - SIGNED(T));
    ADDI:  CHECKED_SUM((int64_t)SIGNED(S) + SIGNED(op->value));
    ADDU:  D = S + T; NEXT;
    SUBU:  D = S - T; NEXT;
    AND:   D = S & T; NEXT;
    OR:    D = S | T; NEXT;
    XOR:   D = S ^ T; NEXT;
    NOR:   D = ~(S | T); NEXT;
    SLT:   D = SIGNED(S) < SIGNED(T); NEXT;
    SLTU:  D = S < T; NEXT;
    ADDIU: D = S + op->value; NEXT;
    SLTI:  D = SIGNED(S) < SIGNED(op->value); NEXT;
    SLTIU: D = S < op->value; NEXT;
    ANDI:  D = S & op->value; NEXT;
    ORI:   D = S | op->value; NEXT;
    XORI:  D = S ^ op->value; NEXT;

    MFHI:  D = cpu->hi; NEXT;
    MFLO:  D = cpu->lo; NEXT;
    MTHI:  cpu->hi = S; NEXT;
    MTLO:  cpu->lo = S; NEXT;
    MULT:  set_product(cpu, (uint64_t)((int64_t)SIGNED(S) * SIGNED(T))); NEXT;
    MULTU: set_product(cpu, (uint64_t)S * T); NEXT;
    DIV:   divide(cpu, SIGNED(S), SIGNED(T)); NEXT;
    DIVU:  divide(cpu, S, T); NEXT;

    JR: /* and JALR */
        address = index_of(cpu, S);
        D = RETURN_ADDRESS;
        op = next;
        next = ops + address;
        DISPATCH;
    BEQ:    BRANCH_IF(S == T);
    BNE:    BRANCH_IF(S != T);
    BLEZ:   BRANCH_IF(SIGNED(S) <= 0);
    BGTZ:   BRANCH_IF(SIGNED(S) > 0);
    BLTZAL: r[RETURN_REGISTER] = RETURN_ADDRESS;
    BLTZ:   BRANCH_IF(SIGNED(S) < 0);
    BGEZAL: r[RETURN_REGISTER] = RETURN_ADDRESS;
    BGEZ:   BRANCH_IF(SIGNED(S) >= 0);
    BC1:    BRANCH_IF((cpu->float_status >> AN_CONDITION_BIT & 1) == op->t);

    LB:   LOAD(int8_t, D);
    LBU:  LOAD(uint8_t, D);
    LH:   LOAD(int16_t, D);
    LHU:  LOAD(uint16_t, D);
    LW:   LOAD(uint32_t, D);
    LWC1: LOAD(uint32_t, f[op->t]);
    LDC1: ACCESS(8, AN_MAY_READ, AN_STOP_BAD_LOAD); memcpy(&f[op->t & ~1], place, 8); NEXT;
    SB:   STORE(1, T);
    SH:   STORE(2, T);
    SW:   STORE(4, T);
    SWC1: STORE(4, f[op->t]);
    SDC1: STORE(8, f[op->t & ~1]);
    /* It always succeeds: the C++ library uses it only on memory that no other object reaches. */
    SC:   ACCESS(4, AN_MAY_WRITE, AN_STOP_BAD_STORE); memcpy(place, &T, 4); D = 1; NEXT;

    /* These move the part of an unaligned word that lies within one aligned word. */
    LWL: ACCESS(1, AN_MAY_READ, AN_STOP_BAD_LOAD);
         memcpy((uint8_t *)&D + 3 - address % 4, place - address % 4, address % 4 + 1); NEXT;
    LWR: ACCESS(1, AN_MAY_READ, AN_STOP_BAD_LOAD);
         memcpy(&D, place, 4 - address % 4); NEXT;
    SWL: ACCESS(1, AN_MAY_WRITE, AN_STOP_BAD_STORE);
         memcpy(place - address % 4, (uint8_t *)&T + 3 - address % 4, address % 4 + 1); NEXT;
    SWR: ACCESS(1, AN_MAY_WRITE, AN_STOP_BAD_STORE);
         memcpy(place, &T, 4 - address % 4); NEXT;

    MFC1:    D = f[op->s]; NEXT;
    MTC1:    f[op->d] = S; NEXT;
    CFC1:    D = cpu->float_status; NEXT;
    CTC1:    cpu->float_status = S; NEXT;
    MOV_S:   f[op->d] = f[op->s]; NEXT;
    MOV_D:   memmove(&f[op->d & ~1], &f[op->s & ~1], 8); NEXT;
    CVT_S_W: an_set_single(cpu, op->d, (float)SIGNED(f[op->s])); NEXT;
    CVT_D_W: an_set_double(cpu, op->d, SIGNED(f[op->s])); NEXT;
    ADD_S:   SINGLES(+);
    SUB_S:   SINGLES(-);
    MUL_S:   SINGLES(*);
    FLOAT_S: COMPUTE(false);
    FLOAT_D: COMPUTE(true);
    // clang-format on

stopped:
    if (stop == AN_STOP_BAD_LOAD || stop == AN_STOP_BAD_STORE) cpu->bad_address = address;
    cpu->at = (uint32_t)(op - ops);
    cpu->next = (uint32_t)(next - ops);
    *budget = left + 1;
    return stop;
}
