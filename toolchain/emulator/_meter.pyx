from libc.stdint cimport int64_t, uint32_t, uint64_t, uintptr_t


cdef extern from "toolchain/emulator/meter.h":
    ctypedef struct AnCounts:
        uint64_t instructions, stores, stall_cycles, first_misses, line_transfers

    ctypedef struct AnMeter:
        AnCounts counts
        uint32_t code_start
        const uint32_t *stalls_before
        const uint32_t *stores_before
        int64_t *run_steps

    void an_meter_reset(AnMeter *meter)
    void an_meter_settle(AnMeter *meter)
    void an_meter_on_block(void *, uint64_t, uint32_t, void *)
    void an_meter_on_cached_block(void *, uint64_t, uint32_t, void *)
    void an_meter_on_memory(void *, int, uint64_t, int, int64_t, void *)


BLOCK_HOOK = <uintptr_t>an_meter_on_block
CACHED_BLOCK_HOOK = <uintptr_t>an_meter_on_cached_block
MEMORY_HOOK = <uintptr_t>an_meter_on_memory


cdef class Meter:
    cdef AnMeter meter
    cdef object borrowed

    def __init__(
        self,
        code_start,
        const uint32_t[::1] stalls_before,
        const uint32_t[::1] stores_before,
        int64_t[::1] run_steps,
    ):
        self.borrowed = (stalls_before, stores_before, run_steps)
        self.meter.code_start = code_start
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
