from libc.stdint cimport int64_t, uint32_t, uint64_t, uintptr_t

ctypedef int (*RegisterReader)(void *, int, void *) noexcept


cdef extern from "toolchain/emulator/meter.h":
    ctypedef struct AnCounts:
        uint64_t instructions, stores, stall_cycles, first_misses, line_transfers

    ctypedef struct AnMeter:
        AnCounts counts
        RegisterReader read_register
        uint32_t code_start
        const uint32_t *words
        const uint32_t *stalls_before
        const uint32_t *stores_before
        int64_t *run_steps

    void an_meter_reset(AnMeter *meter)
    void an_meter_settle(AnMeter *meter)
    void an_meter_on_block(void *, uint64_t, uint32_t, void *)
    void an_meter_on_instruction(void *, uint64_t, uint32_t, void *)


BLOCK_HOOK = <uintptr_t>an_meter_on_block
INSTRUCTION_HOOK = <uintptr_t>an_meter_on_instruction


cdef class Meter:
    cdef AnMeter meter
    cdef object borrowed

    def __init__(
        self,
        uintptr_t read_register,
        code_start,
        const uint32_t[::1] words,
        const uint32_t[::1] stalls_before,
        const uint32_t[::1] stores_before,
        int64_t[::1] run_steps,
    ):
        self.borrowed = (words, stalls_before, stores_before, run_steps)
        self.meter.code_start = code_start
        self.meter.read_register = <RegisterReader>read_register
        self.meter.words = &words[0]
        self.meter.stalls_before = &stalls_before[0]
        self.meter.stores_before = &stores_before[0]
        self.meter.run_steps = &run_steps[0]

    @property
    def address(self):
        return <uintptr_t>&self.meter

    def reset(self):
        an_meter_reset(&self.meter)

    def settle(self):
        an_meter_settle(&self.meter)
        return self.meter.counts
