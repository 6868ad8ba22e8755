/* The emulated registers stay in the AnCpu. While translated code runs:
     rbx  points into the AnCpu      r12  the pages' rights      r13  each op's place in the code
     r14  emulated address 0         ebp  the index that a JR goes to
     r15  the budget plus the index of the op in hand, which only a jump changes */
#include "toolchain/aibo/cpu/translate.h"

#include <stdlib.h>

#if defined(__x86_64__) && !defined(_WIN32)
#include <sys/mman.h>

#include "toolchain/aibo/cpu/fpu.h"
#include "toolchain/aibo/cpu/x86.h"

/* The interpreter runs this many of a budget's last instructions, so that it ends exactly. */
enum { EXACT_TAIL = 512 };
/* rbx points this far into the AnCpu, so that offsets of one byte reach most registers. */
enum { BIAS = 128 };
enum { EXIT_BYTES = 10 }; /* a mov and a jmp */

#define FIELD(name) ((int32_t)offsetof(AnCpu, name) - BIAS)
#define R(number) (FIELD(registers) + 4 * (number))
#define F(number) (FIELD(floats) + 4 * (number))

struct AnTranslation {
    AnCode code;
    uint32_t exits;    /* the start of each op's exit, which hands that op to the interpreter */
    uint32_t places[]; /* where each op's translation starts */
};

typedef struct {
    int64_t at, count; /* returned in rax and rdx */
} Exit;
typedef Exit Entry(void *rbx, const uint8_t *r12, const uint32_t *r13, uintptr_t r14, int64_t r15,
                   const uint8_t *place);

static void load(AnCode *code, int reg, int32_t offset) {
    put_access(code, "\x8B", reg, offset);
}

static void store(AnCode *code, int reg, int32_t offset) {
    put_access(code, "\x89", reg, offset);
}

/* Leaves the operand's address in eax, or goes to `exit` if the access would crash. */
static void put_address(AnCode *code, const AnOp *op, uint8_t size, uint8_t right, uint32_t exit) {
    load(code, EAX, R(op->s));
    if (op->value) PUT_WITH(code, "\x05", op->value);               /* add eax */
    PUT(code, "\x89\xC1\xC1\xE9\x0C");                              /* ecx = eax >> 12 */
    put_bytes(code, (uint8_t[]){0x41, 0x80, 0x3C, 0x0C, right}, 5); /* cmp byte [r12 + rcx] */
    put_jump(code, BELOW, exit);
    if (size == 1) return;
    put_bytes(code, (uint8_t[]){0xA8, size - 1}, 2); /* test al */
    put_jump(code, NOT_ZERO, exit);
}

/* The same test as an_is_safe_single. */
static void put_float_check(AnCode *code, int number, uint32_t exit) {
    load(code, EAX, F(number));
    PUT(code, "\x01\xC0\x74\x10");      /* add eax, eax; if that is zero, skip the rest */
    PUT_WITH(code, "\x2D", 0x01000000); /* sub eax */
    PUT_WITH(code, "\x3D", 0xFE000000); /* cmp eax */
    put_jump(code, NOT_BELOW, exit);
}

static AnStop compute(char *rbx, const AnOp *op) {
    return an_compute((AnCpu *)(rbx - BIAS), op, op->kind == AN_OP_FLOAT_D);
}

static void put_call_of_compute(AnCode *code, const AnOp *op, uint32_t exit) {
    PUT(code, "\x48\x89\xDF\x48\xBE"); /* rdi = rbx; rsi = */
    put_bytes(code, &op, 8);
    PUT(code, "\x48\xB8"); /* rax = */
    put_bytes(code, &(uintptr_t){(uintptr_t)compute}, 8);
    PUT(code, "\xFF\xD0\x85\xC0"); /* call rax; test eax */
    put_jump(code, NOT_ZERO, exit);
}

/* Each of these is the whole of a case. `bytes` is the x86 instruction that does the work. */
#define RESULT(from, work, to)                                                                     \
    load(code, EAX, from);                                                                         \
    work;                                                                                          \
    return store(code, EAX, to)
#define MOVE(from, to) RESULT(from, , to)
#define WITH_T(bytes) put_access(code, bytes, EAX, R(op->t))
#define WITH_VALUE(bytes) PUT_WITH(code, bytes, op->value)
#define INTEGER(work) RESULT(R(op->s), work, R(op->d))
#define SET_IF(bytes) PUT(code, bytes "\x0F\xB6\xC0") /* setcc al; movzx eax, al */
#define SHIFT(bytes) RESULT(R(op->t), (PUT(code, bytes), put_bytes(code, &op->value, 1)), R(op->d))
#define SHIFT_BY_S(bytes) RESULT(R(op->t), (load(code, ECX, R(op->s)), PUT(code, bytes)), R(op->d))
#define PRODUCT(extension)                                                                         \
    RESULT(R(op->s), (put_access(code, "\xF7", extension, R(op->t)), store(code, EDX, FIELD(hi))), \
           FIELD(lo))
#define QUOTIENT(loading)                                                                          \
    put_access(code, loading, EAX, R(op->s));                                                      \
    put_access(code, loading, ECX, R(op->t));                                                      \
    PUT(code, "\x85\xC9"); /* test ecx */                                                          \
    put_jump(code, ZERO, exit);                                                                    \
    PUT(code, "\x48\x99\x48\xF7\xF9"); /* cqo; idiv rcx, which cannot overflow in 64 bits */       \
    store(code, EDX, FIELD(hi));                                                                   \
    return store(code, EAX, FIELD(lo))
#define LOAD(size, bytes, to)                                                                      \
    put_address(code, op, size, AN_MAY_READ, exit);                                                \
    PUT(code, bytes "\x04\x06"); /* eax, [r14 + rax] */                                            \
    return put_access(code, size == 8 ? "\x48\x89" : "\x89", EAX, to)
#define STORE(size, bytes, from)                                                                   \
    put_address(code, op, size, AN_MAY_WRITE, exit);                                               \
    put_access(code, size == 8 ? "\x48\x8B" : "\x8B", ECX, from);                                  \
    return PUT(code, bytes "\x0C\x06") /* [r14 + rax], ecx */
#define SINGLES(bytes)                                                                             \
    put_float_check(code, op->s, exit);                                                            \
    put_float_check(code, op->t, exit);                                                            \
    put_access(code, "\xF3\x0F\x10", 0, F(op->s)); /* movss xmm0 */                                \
    put_access(code, bytes, 0, F(op->t));                                                          \
    PUT_WITH(code, "\x66\x0F\x7E\xC0\xA9", 0x7F800000); /* eax = xmm0; test its exponent */        \
    PUT_WITH(code, "\x75\x05\x25", 0x80000000);         /* without one, keep only the sign */      \
    return store(code, EAX, F(op->d))

/* Translates an op that is no branch. */
static void put_op(AnCode *code, const AnOp *op, uint32_t exit) {
    if (op->kind == AN_OP_SLL && op->d == AN_DISCARD) return; /* NOP */
    // clang-format off
    switch (op->kind) {
    case AN_OP_SLL:   SHIFT("\xC1\xE0");
    case AN_OP_SRL:   SHIFT("\xC1\xE8");
    case AN_OP_SRA:   SHIFT("\xC1\xF8");
    case AN_OP_SLLV:  SHIFT_BY_S("\xD3\xE0");
    case AN_OP_SRLV:  SHIFT_BY_S("\xD3\xE8");
    case AN_OP_SRAV:  SHIFT_BY_S("\xD3\xF8");
    case AN_OP_ADDU:  INTEGER(WITH_T("\x03"));
    case AN_OP_SUBU:  INTEGER(WITH_T("\x2B"));
    case AN_OP_AND:   INTEGER(WITH_T("\x23"));
    case AN_OP_OR:    INTEGER(WITH_T("\x0B"));
    case AN_OP_XOR:   INTEGER(WITH_T("\x33"));
    case AN_OP_NOR:   INTEGER((WITH_T("\x0B"), PUT(code, "\xF7\xD0")));
    case AN_OP_SLT:   INTEGER((WITH_T("\x3B"), SET_IF("\x0F\x9C\xC0")));
    case AN_OP_SLTU:  INTEGER((WITH_T("\x3B"), SET_IF("\x0F\x92\xC0")));
    case AN_OP_ADDIU: INTEGER(WITH_VALUE("\x05"));
    case AN_OP_ANDI:  INTEGER(WITH_VALUE("\x25"));
    case AN_OP_ORI:   INTEGER(WITH_VALUE("\x0D"));
    case AN_OP_XORI:  INTEGER(WITH_VALUE("\x35"));
    case AN_OP_SLTI:  INTEGER((WITH_VALUE("\x3D"), SET_IF("\x0F\x9C\xC0")));
    case AN_OP_SLTIU: INTEGER((WITH_VALUE("\x3D"), SET_IF("\x0F\x92\xC0")));
    case AN_OP_MULT:  PRODUCT(5);
    case AN_OP_MULTU: PRODUCT(4);
    case AN_OP_DIV:   QUOTIENT("\x48\x63");
    case AN_OP_DIVU:  QUOTIENT("\x8B");
    case AN_OP_MFHI:  MOVE(FIELD(hi), R(op->d));
    case AN_OP_MFLO:  MOVE(FIELD(lo), R(op->d));
    case AN_OP_MFC1:  MOVE(F(op->s), R(op->d));
    case AN_OP_MTC1:  MOVE(R(op->s), F(op->d));
    case AN_OP_MOV_S: MOVE(F(op->s), F(op->d));
    case AN_OP_LB:    LOAD(1, "\x41\x0F\xBE", R(op->d));
    case AN_OP_LBU:   LOAD(1, "\x41\x0F\xB6", R(op->d));
    case AN_OP_LH:    LOAD(2, "\x41\x0F\xBF", R(op->d));
    case AN_OP_LHU:   LOAD(2, "\x41\x0F\xB7", R(op->d));
    case AN_OP_LW:    LOAD(4, "\x41\x8B", R(op->d));
    case AN_OP_LWC1:  LOAD(4, "\x41\x8B", F(op->t));
    case AN_OP_LDC1:  LOAD(8, "\x49\x8B", F(op->t & ~1));
    case AN_OP_SB:    STORE(1, "\x41\x88", R(op->t));
    case AN_OP_SH:    STORE(2, "\x66\x41\x89", R(op->t));
    case AN_OP_SW:    STORE(4, "\x41\x89", R(op->t));
    case AN_OP_SWC1:  STORE(4, "\x41\x89", F(op->t));
    case AN_OP_SDC1:  STORE(8, "\x49\x89", F(op->t & ~1));
    case AN_OP_ADD_S: SINGLES("\xF3\x0F\x58");
    case AN_OP_SUB_S: SINGLES("\xF3\x0F\x5C");
    case AN_OP_MUL_S: SINGLES("\xF3\x0F\x59");
    case AN_OP_CVT_S_W: /* eax to xmm0, cvtdq2ps, and back */
        RESULT(F(op->s), PUT(code, "\x66\x0F\x6E\xC0\x0F\x5B\xC0\x66\x0F\x7E\xC0"), F(op->d));
    case AN_OP_FLOAT_S:
    case AN_OP_FLOAT_D: return put_call_of_compute(code, op, exit);
    default:            return put_jump(code, ALWAYS, exit);
    }
    // clang-format on
}

/* Sets the flags, and returns the condition under which the branch is taken. */
static int put_comparison(AnCode *code, const AnOp *op) {
    if (op->kind == AN_OP_BC1) {
        load(code, EAX, FIELD(float_status));
        PUT_WITH(code, "\xA9", 1u << AN_CONDITION_BIT); /* test eax */
        return op->t ? NOT_ZERO : ZERO;
    }
    bool has_two = op->kind == AN_OP_BEQ || op->kind == AN_OP_BNE;
    load(code, EAX, R(op->s));
    put_access(code, "\x3B", EAX, R(has_two ? op->t : 0)); /* cmp */
    static const uint8_t CONDITIONS[] = {
        [AN_OP_BEQ] = ZERO,     [AN_OP_BNE] = NOT_ZERO,   [AN_OP_BLEZ] = NOT_GREATER,
        [AN_OP_BGTZ] = GREATER, [AN_OP_BLTZ] = LESS,      [AN_OP_BGEZ] = NOT_LESS,
        [AN_OP_BLTZAL] = LESS,  [AN_OP_BGEZAL] = NOT_LESS};
    return CONDITIONS[op->kind];
}

static void put_link(AnCode *code, const AnCpu *cpu, uint32_t at, int number) {
    PUT_WITH(code, "\xB8", cpu->code_start + 4 * at + 8); /* mov eax */
    store(code, EAX, R(number));
}

static uint32_t exit_of(const AnTranslation *self, uint32_t at) {
    return self->exits + EXIT_BYTES * at;
}

/* A taken branch has its own copy of its delay slot. If that exits, the interpreter runs the branch
   again, which does no harm. A branch that is not taken goes on to the slot's own translation. */
static void put_branch(AnTranslation *self, const AnCpu *cpu, uint32_t at) {
    AnCode *code = &self->code;
    const AnOp *op = cpu->ops + at;
    if (op->kind == AN_OP_BLTZAL || op->kind == AN_OP_BGEZAL) put_link(code, cpu, at, 31);
    int condition = put_comparison(code, op);
    if (op->d) { /* not taken, it skips the slot, which then costs nothing */
        put_bytes(code, (uint8_t[]){0x70 | condition, 8}, 2); /* if taken, skip these two */
        PUT(code, "\x49\xFF\xC7");                            /* inc r15 */
        put_jump(code, ALWAYS, self->places[at + 2]);
    } else {
        put_jump(code, condition ^ 1, self->places[at + 1]);
    }
    put_op(code, op + 1, exit_of(self, at));
    PUT_WITH(code, "\x49\x81\xC7", op->value - at - 2); /* add r15 */
    PUT_WITH(code, "\x49\x81\xFF", op->value);          /* cmp r15 */
    put_jump(code, NOT_LESS, self->places[op->value]);
    put_jump(code, ALWAYS, exit_of(self, op->value));
}

static void put_register_jump(AnTranslation *self, const AnCpu *cpu, uint32_t at) {
    AnCode *code = &self->code;
    const AnOp *op = cpu->ops + at;
    load(code, EBP, R(op->s));
    PUT_WITH(code, "\x81\xED", cpu->code_start); /* sub ebp */
    PUT(code, "\xC1\xCD\x02");                   /* ror ebp, 2: an unaligned target becomes huge */
    PUT_WITH(code, "\x81\xFD", cpu->op_count);   /* cmp ebp */
    put_jump(code, NOT_BELOW, exit_of(self, at));
    PUT_WITH(code, "\x49\x81\xFF", at); /* cmp r15 */
    put_jump(code, LESS, exit_of(self, at));
    put_link(code, cpu, at, op->d);
    put_op(code, op + 1, exit_of(self, at));
    PUT_WITH(code, "\x4D\x8D\xBC\x2F", -at - 2);     /* r15 += rbp + */
    PUT(code, "\x41\x8B\x44\xAD\x00");               /* eax = [r13 + 4 rbp] */
    PUT_WITH(code, "\x48\x8D\x0D", -code->size - 4); /* rcx = the start of the code */
    PUT(code, "\x48\x01\xC8\xFF\xE0");               /* jmp rax + rcx */
}

static void put_program(AnTranslation *self, const AnCpu *cpu) {
    AnCode *code = &self->code;
    uint32_t count = cpu->op_count + AN_END_OPS;
    /* The Entry saves six registers, aligns the stack, takes its arguments and jumps to the last.
     */
    PUT(code, "\x53\x55\x41\x54\x41\x55\x41\x56\x41\x57\x50");
    PUT(code, "\x48\x89\xFB\x49\x89\xF4\x49\x89\xD5\x49\x89\xCE\x4D\x89\xC7\x41\xFF\xE1");
    uint32_t leave = code->size;
    PUT(code, "\x4C\x89\xFA\x59\x41\x5F\x41\x5E\x41\x5D\x41\x5C\x5D\x5B\xC3"); /* rdx = r15; undo */
    self->exits = code->size;
    for (uint32_t at = 0; at < count; at++) {
        PUT_WITH(code, "\xB8", at); /* mov eax */
        put_jump(code, ALWAYS, leave);
    }
    for (uint32_t at = 0; at < count; at++) {
        uint8_t kind = cpu->ops[at].kind;
        self->places[at] = code->size;
        if (kind == AN_OP_JR)
            put_register_jump(self, cpu, at);
        else if (kind >= AN_OP_BEQ && kind <= AN_OP_BC1)
            put_branch(self, cpu, at);
        else
            put_op(code, cpu->ops + at, exit_of(self, at));
    }
}

AnTranslation *an_translate(const AnCpu *cpu) {
    AnTranslation *self = calloc(1, sizeof *self + (cpu->op_count + AN_END_OPS) * sizeof(uint32_t));
    if (!self) return 0;
    put_program(self, cpu); /* only finds the size and the places */
    uint32_t size = self->code.size;
    void *memory = mmap(0, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory != MAP_FAILED) {
        self->code = (AnCode){memory, 0};
        put_program(self, cpu);
        if (mprotect(memory, size, PROT_READ | PROT_EXEC) == 0) return self;
    }
    an_translation_free(self);
    return 0;
}

void an_translation_free(AnTranslation *self) {
    if (self && self->code.start) munmap(self->code.start, self->code.size);
    free(self);
}

AnStop an_translation_run(const AnTranslation *self, AnCpu *cpu, int64_t *budget) {
    while (self && *budget > EXACT_TAIL) {
        if (cpu->next == cpu->at + 1) { /* not in the delay slot of a taken branch */
            Entry *enter = (Entry *)self->code.start;
            Exit exit = enter((char *)cpu + BIAS, cpu->rights, self->places,
                              (uintptr_t)cpu->ram - cpu->ram_start, *budget - EXACT_TAIL + cpu->at,
                              self->code.start + self->places[cpu->at]);
            cpu->at = (uint32_t)exit.at;
            cpu->next = cpu->at + 1;
            *budget = exit.count - exit.at + EXACT_TAIL;
            if (*budget <= EXACT_TAIL) break;
        }
        int64_t step = 1;
        AnStop stop = an_cpu_run(cpu, &step);
        *budget -= 1 - step;
        if (stop != AN_STOP_TIME_UP) return stop;
    }
    return an_cpu_run(cpu, budget);
}

#else

AnTranslation *an_translate(const AnCpu *cpu) {
    (void)cpu;
    return 0;
}

void an_translation_free(AnTranslation *translation) {
    (void)translation;
}

AnStop an_translation_run(const AnTranslation *translation, AnCpu *cpu, int64_t *budget) {
    (void)translation;
    return an_cpu_run(cpu, budget);
}

#endif
