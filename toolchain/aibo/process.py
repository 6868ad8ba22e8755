"""One loaded object: its registers, its memory, and the messages that wait for it."""

import struct
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

from aibonav.toolchain.aibo.assumptions import FLOAT_STATUS, PAGE_BYTES
from aibonav.toolchain.aibo.cpu._cpu import Cpu, Stop
from aibonav.toolchain.aibo.errors import CrashError
from aibonav.toolchain.aibo.image import Image
from aibonav.toolchain.aibo.memory import RAM_START, READ, READ_WRITE, Memory, Region

V0, A0, T9, SP, RA = 2, 4, 25, 29, 31  # registers, by the o32 calling convention
_REGISTER_ARGUMENTS = 4  # the rest lie on the stack, above room for these
# A handler returns here, where there is no code, and so comes back to the kernel.
RETURN_ADDRESS = 0x0FFF_0000
_LONGEST_TEXT = 1024  # bytes; more than any path or name

_CAUSES = {
    Stop.BREAK: "divides an integer by zero",
    Stop.RESERVED: "runs an instruction that the processor lacks",
    Stop.OVERFLOW: "overflows in a signed addition",
    Stop.FLOAT_OPERAND: "computes with a NaN, an infinity or a denormal",
    Stop.FLOAT_RANGE: "converts a float that is too large for an integer",
}


class Message(NamedTuple):
    function: int  # the handler's address
    content: bytes | int  # a message, or a number to pass in its place
    on_reply: Callable[[bytes], None] | None = None


class Process:
    def __init__(self, image: Image, oid: int, memory: Memory) -> None:
        self.image, self.oid, self.memory = image, oid, memory
        self.rights = memory.rights(oid)
        self.base = self._allocate(len(image.content), "program").address
        self.write(self.base, image.relocated(self.base))
        stack = self._allocate(image.stack_size, "stack")
        self._stack_top = stack.address + stack.size - 4 * _REGISTER_ARGUMENTS
        self._inbox = self._allocate(PAGE_BYTES, "message").address
        self.cpu = Cpu(memory.ram, RAM_START, self.rights, self.base, image.code_size, FLOAT_STATUS)
        self.queue: deque[Message] = deque()
        self.is_handling = False
        self.is_blocked = False  # in a system call that has not returned yet
        self.on_reply: Callable[[bytes], None] | None = None  # of the message in hand
        self.hooks: dict[int, Callable[[Process], None]] = {}

    def _allocate(self, size: int, kind: str) -> Region:
        region = self.memory.allocate(size, kind, self.oid)
        if not region:
            raise CrashError(f"there is no memory to load {self.image.name}")
        return region

    def address(self, symbol: str) -> int:
        return self.base + self.image.symbols[symbol]

    def entry(self, selector: int) -> int | None:
        """Return the handler that the object's entry table gives a selector."""
        row = self.address("ObjectEntryTable")
        while (found := self.get("iI", row))[0] not in (selector, -1):
            row += 8
        return found[1] if found[0] == selector else None

    def hook(self, symbol: str, action: "Callable[[Process], None]") -> None:
        """Run `action` in place of a function. It must return for it."""
        self.hooks[self.address(symbol)] = action
        self.cpu.hook(self.address(symbol))

    def watch(self, symbol: str, action: "Callable[[Process], None]") -> None:
        """Run `action` before the next call of a function, and then let that call go on."""

        def once(_: Process) -> None:
            self.cpu.unhook(self.address(symbol))
            action(self)

        self.hook(symbol, once)

    def begin_handler(self) -> None:
        function, content, self.on_reply = self.queue.popleft()
        if isinstance(content, bytes):
            self.write(self._inbox, content)
        cpu = self.cpu
        cpu[A0] = self._inbox if isinstance(content, bytes) else content
        cpu[T9] = function  # position-independent code finds its data from here
        cpu[SP], cpu[RA] = self._stack_top, RETURN_ADDRESS
        cpu.jump(function)
        self.is_handling = True

    def reply(self, content: bytes) -> None:
        on_reply, self.on_reply = self.on_reply, None
        if on_reply:
            on_reply(content)

    def end_handler(self) -> None:
        self.reply(b"")
        self.is_handling = False

    def arguments(self, count: int) -> list[int]:
        """Return the arguments of the function at whose first instruction it stands."""
        values = [self.cpu[A0 + index] for index in range(min(count, _REGISTER_ARGUMENTS))]
        if count > _REGISTER_ARGUMENTS:
            above = self.cpu[SP] + 4 * _REGISTER_ARGUMENTS
            values += self.get(f"{count - _REGISTER_ARGUMENTS}I", above)
        return values

    def return_from_call(self, result: int) -> None:
        self.cpu[V0] = result
        self.cpu.jump(self.cpu[RA])

    def crash(self, stop: Stop) -> CrashError:
        address, at = self.cpu.bad_address, self.cpu.pc
        if stop == Stop.LEFT_CODE:
            return self._crash(f"jumps to {address:#x}, where it has no code", self.cpu[RA] - 8)
        if stop not in (Stop.BAD_LOAD, Stop.BAD_STORE):
            return self._crash(_CAUSES[stop], at)
        is_write = stop == Stop.BAD_STORE
        if self.rights[address // PAGE_BYTES] >= (READ_WRITE if is_write else READ):
            return self._crash(f"makes an unaligned access to {address:#x}", at)
        return self._crash(self.memory.explain(self.oid, address, is_write), at)

    def _crash(self, cause: str, at: int) -> CrashError:
        function = self.image.function_at(at - self.base)
        caller = self.image.function_at(self.cpu[RA] - 8 - self.base)
        # A function that has made a call of its own no longer holds its caller's address.
        place = function if caller in (function, "no function") else f"{function}, near {caller}"
        return CrashError(f"{self.image.name} crashes in {place}: it {cause}")

    def _view(self, address: int, size: int, right: int) -> memoryview:
        """System calls reach an object's memory with the object's own rights."""
        for page in range(address // PAGE_BYTES, -(-(address + size) // PAGE_BYTES)):
            if self.rights[page % len(self.rights)] < right:
                bad = max(address, page * PAGE_BYTES)
                cause = self.memory.explain(self.oid, bad, right == READ_WRITE)
                raise self._crash(cause, self.cpu.pc)
        return self.memory.view(address, size)

    def read(self, address: int, size: int) -> bytes:
        return bytes(self._view(address, size, READ)) if size else b""

    def write(self, address: int, content: bytes | bytearray) -> None:
        if content:
            self._view(address, len(content), READ_WRITE)[:] = content

    def get(self, layout: str, address: int) -> tuple[Any, ...]:
        return struct.unpack(f"<{layout}", self.read(address, struct.calcsize(f"<{layout}")))

    def put(self, layout: str, address: int, *values: object) -> None:
        self.write(address, struct.pack(f"<{layout}", *values))

    def text(self, address: int) -> str:
        self._view(address, 1, READ)
        content = bytes(self.memory.view(address, _LONGEST_TEXT))
        return content.partition(b"\0")[0].decode("latin-1")
