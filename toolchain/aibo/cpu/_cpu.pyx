cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t

import enum


cdef extern from "toolchain/aibo/cpu/cpu.h":
    enum:
        AN_END_OPS, AN_OP_HOOK, AN_PAGE_BITS

    ctypedef struct AnOp:
        uint8_t kind

    ctypedef struct AnCpu:
        uint32_t registers[33]
        uint32_t floats[32]
        uint32_t float_status, at, bad_address, code_start, op_count, ram_start
        const AnOp *ops
        const uint8_t *rights
        uint8_t *ram

    void an_decode(const uint32_t *words, uint32_t count, uint32_t code_start, AnOp *ops)
    void an_cpu_jump(AnCpu *cpu, uint32_t address)


cdef extern from "toolchain/aibo/cpu/translate.h":
    ctypedef struct AnTranslation

    AnTranslation *an_translate(const AnCpu *cpu)
    void an_translation_free(AnTranslation *translation)
    int an_translation_run(const AnTranslation *translation, AnCpu *cpu, int64_t *budget)


# In the order of AnStop.
Stop = enum.IntEnum(
    "Stop",
    "TIME_UP HOOK LEFT_CODE BAD_LOAD BAD_STORE BREAK RESERVED OVERFLOW FLOAT_OPERAND FLOAT_RANGE",
    start=0,
)
cdef tuple STOPS = tuple(Stop)


cdef class Cpu:
    cdef AnCpu cpu
    cdef AnOp *ops
    cdef object borrowed
    cdef dict hooked
    cdef AnTranslation *translation
    cdef bint translates, is_stale

    def __init__(
        self,
        uint8_t[::1] ram,
        uint32_t ram_start,
        const uint8_t[::1] rights,
        uint32_t code_start,
        uint32_t code_size,
        uint32_t float_status,
        bint translates=True,
    ):
        if rights.shape[0] != 1 << (32 - AN_PAGE_BITS):
            raise ValueError("every page needs its rights")
        if not ram_start <= code_start <= <int64_t>ram_start + ram.shape[0] - code_size:
            raise ValueError("the code must lie in the memory")
        cdef uint32_t count = code_size // 4
        cdef uint8_t[::1] ops = bytearray((count + AN_END_OPS) * cython.sizeof(AnOp))
        self.borrowed, self.hooked = (ram, rights, ops), {}
        self.cpu.ops = self.ops = <AnOp *>&ops[0]
        an_decode(<const uint32_t *>&ram[code_start - ram_start], count, code_start, self.ops)
        self.cpu.ram, self.cpu.ram_start, self.cpu.rights = &ram[0], ram_start, &rights[0]
        self.cpu.code_start, self.cpu.op_count = code_start, count
        self.cpu.float_status = float_status
        an_cpu_jump(&self.cpu, code_start)
        self.translates = self.is_stale = translates

    def __dealloc__(self):
        an_translation_free(self.translation)

    def __getitem__(self, unsigned number):
        return self.cpu.registers[number % 32]

    def __setitem__(self, unsigned number, int64_t value):
        if number % 32:
            self.cpu.registers[number % 32] = <uint32_t>value

    @property
    def pc(self):
        return self.cpu.code_start + 4 * self.cpu.at

    @property
    def bad_address(self):
        return self.cpu.bad_address

    def jump(self, uint32_t address):
        an_cpu_jump(&self.cpu, address)

    def run(self, int64_t budget):
        cdef int64_t left = max(budget, 0)
        if self.is_stale:
            an_translation_free(self.translation)
            self.translation, self.is_stale = an_translate(&self.cpu), False
        cdef int stop = an_translation_run(self.translation, &self.cpu, &left)
        return STOPS[stop], max(budget, 0) - left

    def hook(self, uint32_t address):
        cdef uint32_t index = (address - self.cpu.code_start) // 4
        if index >= self.cpu.op_count:
            raise ValueError(f"{address:#x} is not in the code")
        self.hooked.setdefault(index, self.ops[index].kind)
        self.ops[index].kind = AN_OP_HOOK
        self.is_stale = self.translates

    def unhook(self, uint32_t address):
        cdef uint32_t index = (address - self.cpu.code_start) // 4
        self.ops[index].kind = self.hooked.pop(index)
        self.is_stale = self.translates
