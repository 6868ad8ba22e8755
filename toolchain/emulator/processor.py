"""One Unicorn engine with the robot's float settings, and a meter on it."""

import ctypes
from collections import Counter
from dataclasses import dataclass

import numpy as np
import unicorn
from unicorn import mips_const as mips
from unicorn.unicorn_py3.unicorn import uclib

from aibonav.native.errors import AibonavError
from aibonav.toolchain.emulator import _meter
from aibonav.toolchain.emulator.opcodes import code_words, is_store, stall_cycles
from aibonav.toolchain.emulator.program import Program

PAGE = 0x1000
_RETURN_ADDRESS = 0x10000
_ARGUMENT_REGISTERS = [getattr(mips, f"UC_MIPS_REG_A{number}") for number in range(4)]
_FPU_USABLE = 1 << 29
_FLUSH_TO_ZERO = 1 << 24  # as on the robot
_FLOAT_FAULTS = {1 << 4: "an overflow", 1 << 5: "a division by zero", 1 << 6: "a NaN or bad cast"}


@dataclass(frozen=True)
class Cost:
    """What some calls took, starting from empty caches. See meter.h."""

    instructions: int
    stores: int
    stall_cycles: int
    first_misses: int
    line_transfers: int


class Processor:
    def __init__(self, program: Program, stack_top: int, has_caches: bool) -> None:
        self._program, self._stack_top = program, stack_top
        self._engine = unicorn.Uc(unicorn.UC_ARCH_MIPS, unicorn.UC_MODE_MIPS32)
        self._engine.ctl_set_cpu_model(mips.UC_CPU_MIPS32_24KF)
        status = self._engine.reg_read(mips.UC_MIPS_REG_CP0_STATUS)
        self._engine.reg_write(mips.UC_MIPS_REG_CP0_STATUS, status | _FPU_USABLE)
        self._engine.mem_map(_RETURN_ADDRESS, PAGE)

        code, words = program.code, code_words(program)
        self._run_steps = np.zeros(len(words) + 1, np.int64)
        stalls_before = np.cumsum([0, *stall_cycles(words)], dtype=np.uint32)
        stores_before = np.cumsum([0, *is_store(words)], dtype=np.uint32)
        read_register = ctypes.cast(uclib.uc_reg_read, ctypes.c_void_p).value or 0
        self._meter = _meter.Meter(
            read_register, code.address, words, stalls_before, stores_before, self._run_steps
        )
        self._hook(unicorn.UC_HOOK_BLOCK, _meter.BLOCK_HOOK)
        if has_caches:
            self._hook(unicorn.UC_HOOK_CODE, _meter.INSTRUCTION_HOOK)

    def _hook(self, kind: int, function: int) -> None:
        # Uc.hook_add takes only Python functions.
        handle = ctypes.byref(ctypes.c_size_t())
        engine = self._engine._uch
        code = self._program.code
        span = code.address, code.address + code.size - 1
        status = uclib.uc_hook_add(engine, handle, kind, function, self._meter.address, *span)
        if status != unicorn.UC_ERR_OK:
            raise unicorn.UcError(status)

    def map(self, address: int, size: int, host_address: int, is_code: bool) -> None:
        # Unicorn checks every store to an executable page for changed code, which is slow.
        rights = unicorn.UC_PROT_ALL if is_code else unicorn.UC_PROT_READ | unicorn.UC_PROT_WRITE
        self._engine.mem_map_ptr(address, size, rights, host_address)

    def call(self, function: str, *arguments: int) -> int:
        engine, entry = self._engine, self._program.symbols[function]
        for register, argument in zip(_ARGUMENT_REGISTERS, arguments, strict=False):
            engine.reg_write(register, argument)
        engine.reg_write(mips.UC_MIPS_REG_SP, self._stack_top)
        engine.reg_write(mips.UC_MIPS_REG_RA, _RETURN_ADDRESS)
        engine.reg_write(mips.UC_MIPS_REG_T9, entry)  # PIC finds its data from here
        engine.reg_write(mips.UC_MIPS_REG_FCSR, _FLUSH_TO_ZERO)
        try:
            engine.emu_start(entry, _RETURN_ADDRESS)
        except unicorn.UcError as error:
            place = self._program.function_at(engine.reg_read(mips.UC_MIPS_REG_RA))
            message = f"{function} would crash the robot, in or below {place}: {error}"
            raise AibonavError(message) from None
        flags = engine.reg_read(mips.UC_MIPS_REG_FCSR)
        for flag, fault in _FLOAT_FAULTS.items():
            if flags & flag:
                raise AibonavError(f"{function} would crash the robot: its floats had {fault}")
        return ctypes.c_int32(engine.reg_read(mips.UC_MIPS_REG_V0)).value

    def start_metering(self) -> None:
        self._meter.reset()
        self._run_steps.fill(0)

    def cost(self) -> Cost:
        """Return the cost of the calls since `start_metering`; ask once."""
        return Cost(**self._meter.settle())

    def profile(self) -> dict[str, int]:
        """Return each function's own instructions since `start_metering`, most first."""
        program = self._program
        before = np.concatenate([[0], np.cumsum(np.cumsum(self._run_steps))])
        starts = [(start - program.code.address) // 4 for start, _ in program.functions]
        spent: Counter[str] = Counter()
        for (_, name), count in zip(program.functions, np.diff(before[[*starts, -1]]), strict=True):
            spent[name] += int(count)
        return dict((+spent).most_common())
