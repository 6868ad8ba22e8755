"""An emulated MIPS computer that calls a program's functions and meters the calls.

Following the caches slows Unicorn tenfold. So two processors share one memory: a quick one runs
everything, and the slow one repeats the calls that are worth it.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from aibonav.toolchain.emulator.opcodes import check_opcodes
from aibonav.toolchain.emulator.processor import PAGE, Cost, Processor
from aibonav.toolchain.emulator.program import Program

# A function's name, then up to four whole numbers or addresses.
Call = tuple[str, *tuple[int, ...]]
Bytes = NDArray[np.uint8]

_STACK, _STACK_SIZE = 0x7000_0000, 128 << 10
_STACK_PAINT = 0xA5
_ARGUMENT_AREA = 16
_HEAP = 0x2000_0000


class Machine:
    def __init__(self, program: Program) -> None:
        check_opcodes(program)
        self.program = program
        stack_top = _STACK + _STACK_SIZE - _ARGUMENT_AREA
        self._quick, self._slow = (Processor(program, stack_top, slow) for slow in (False, True))
        self._areas: dict[int, Bytes] = {}
        self._copies: dict[int, Bytes] = {}
        self._free = _HEAP
        self._load()
        self._stack = _zero_pages(_STACK_SIZE)
        self._add(_STACK, self._stack)
        self._stack.fill(_STACK_PAINT)

    def _load(self) -> None:
        """Both linkers put all that is written on pages of its own, after the code."""
        for is_writable in (False, True):
            sections = [s for s in self.program.sections.values() if s.is_writable == is_writable]
            start = min(section.address for section in sections) // PAGE * PAGE
            end = max(section.address + section.size for section in sections)
            pages = _zero_pages(end - start)
            for section in sections:
                pages[section.address - start :][: len(section.content)] = memoryview(
                    section.content
                )
            self._add(start, pages, is_code=not is_writable)

    def _add(self, address: int, memory: Bytes, is_code: bool = False) -> None:
        offset = address % PAGE
        size, host_address = _whole_pages(offset + len(memory)), memory.ctypes.data - offset
        for processor in (self._quick, self._slow):
            processor.map(address - offset, size, host_address, is_code)
        self._areas[address] = memory

    def share(self, memory: Bytes) -> int:
        """Let the program use this process's own memory; return the address that it has there."""
        address = self._free + memory.ctypes.data % PAGE
        self._add(address, memory)
        self._free = _whole_pages(address + len(memory)) + PAGE
        return address

    def allocate(self, size: int) -> int:
        return self.share(_zero_pages(size))

    def write(self, place: int | str, content: bytes) -> None:
        """Write at an address, or to a variable of the program."""
        self._from(place)[: len(content)] = memoryview(content)

    def read(self, place: int | str, size: int) -> bytes:
        return self._from(place)[:size].tobytes()

    def _from(self, place: int | str) -> Bytes:
        address = self.program.symbols[place] if isinstance(place, str) else place
        start = max(start for start in self._areas if start <= address)
        return self._areas[start][address - start :]

    def call(self, function: str, *arguments: int) -> int:
        return self._quick.call(function, *arguments)

    def meter(self, calls: Sequence[Call]) -> Cost:
        return _run(self._slow, calls)

    def meter_if(self, calls: Sequence[Call], is_worth_it: Callable[[Cost], bool]) -> Cost | None:
        """Make the calls, and meter them if their cost without cache misses says so."""
        for address, memory in self._areas.items():
            if address not in self._copies:
                self._copies[address] = np.empty_like(memory)
            self._copies[address][:] = memory
        if not is_worth_it(_run(self._quick, calls)):
            return None
        for address, memory in self._areas.items():
            memory[:] = self._copies[address]
        return self.meter(calls)

    def profile(self) -> dict[str, int]:
        """Return each function's own instructions in the calls that were metered last."""
        return self._slow.profile()

    def stack_used(self) -> int:
        """Return the most bytes of stack that any call has written so far."""
        written = np.flatnonzero(self._stack[:-_ARGUMENT_AREA] != _STACK_PAINT)
        return _STACK_SIZE - _ARGUMENT_AREA - int(written[0]) if len(written) else 0


def _run(processor: Processor, calls: Sequence[Call]) -> Cost:
    processor.start_metering()
    for call in calls:
        processor.call(*call)
    return processor.cost()


def _whole_pages(size: int) -> int:
    return -(-size // PAGE) * PAGE


def _zero_pages(size: int) -> Bytes:
    spare = np.zeros(_whole_pages(size) + PAGE, np.uint8)
    return spare[-spare.ctypes.data % PAGE :][: _whole_pages(size)]
