/* A MIPS II processor in user mode, with the traps of the ERS-7.

   Unicorn, which meters the budget, cannot do this job: it computes with NaNs and denormals where
   the robot crashes, and it does not say at which instruction a program stopped. */
#ifndef AN_CPU_H
#define AN_CPU_H

#include <stdint.h>

#include "toolchain/aibo/cpu/decode.h"

enum { AN_PAGE_BITS = 12 };

/* A page's rights. They have the values of Sony's MemoryProtectionInfo. */
enum { AN_NO_ACCESS, AN_MAY_READ, AN_MAY_WRITE };

typedef enum {
    AN_STOP_TIME_UP,
    AN_STOP_HOOK,      /* it reached an instruction that was replaced by AN_OP_HOOK */
    AN_STOP_LEFT_CODE, /* it jumped to `bad_address`, which is no instruction of this program */
    AN_STOP_BAD_LOAD,  /* at `bad_address`, which is unaligned or on a page without the right */
    AN_STOP_BAD_STORE,
    AN_STOP_BREAK, /* a break or trap instruction: compilers guard divisions with them */
    AN_STOP_RESERVED,
    AN_STOP_OVERFLOW,
    AN_STOP_FLOAT_OPERAND, /* a NaN, an infinity or a denormal went into the FPU */
    AN_STOP_FLOAT_RANGE    /* a float was too large for an integer */
} AnStop;

typedef struct {
    uint32_t registers[AN_DISCARD + 1];
    uint32_t floats[32]; /* a double lies in an even register and the next one */
    uint32_t hi, lo, float_status;
    /* Indices into `ops`: the instruction to run, and the one after it. In a branch's delay slot,
       `next` is the branch's target. */
    uint32_t at, next;
    uint32_t bad_address;
    const AnOp *ops; /* from an_decode */
    uint32_t code_start, op_count;
    const uint8_t *rights; /* for each page of the 4 GB address space */
    uint8_t *ram;          /* holds every page that has a right */
    uint32_t ram_start;    /* the emulated address of ram[0] */
} AnCpu;

/* Makes `address` the next instruction to run. */
void an_cpu_jump(AnCpu *cpu, uint32_t address);

/* Runs at most `*budget` instructions, and subtracts those that ran. The instruction that stops it
   has no effect, and `at` names it. */
AnStop an_cpu_run(AnCpu *cpu, int64_t *budget);

#endif
