"""Time, scheduling, and the dispatch of system calls."""

import heapq
import inspect
from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any, NamedTuple, TypeVar

from aibonav.toolchain.aibo.assumptions import BOOT_NS, NS_PER_INSTRUCTION, SYSTEM_CALL_NS
from aibonav.toolchain.aibo.cpu._cpu import Stop
from aibonav.toolchain.aibo.errors import UnmodelledError
from aibonav.toolchain.aibo.image import Image
from aibonav.toolchain.aibo.memory import Memory
from aibonav.toolchain.aibo.process import RETURN_ADDRESS, Message, Process

# An object of the system takes a message, and returns its reply.
Server = Callable[[bytes], bytes]
# Given a call's name and how many of that name came before, says whether it fails.
Failures = Callable[[str, int], bool]
_Method = TypeVar("_Method", bound=Callable[..., Any])

_FIRST_OID = 0x8000_0030  # any value will do; the robot's crash dumps show ones like it
# The rest of MCOOP.h, and the gate to the kernel. Left alone, they would jump to address 0.
_UNMODELLED = """Delegate CleanRBox SetReplyEvent SetResourceValue GetResourceValue New Delete Load
    Unload LoadAndExecMAV FindSelector Register Unregister SetEntryTable GrowMemoryRegion
    ShrinkMemoryRegion GetFreeMemorySize Wait ExitFromPrologue apsysRead _Exec"""
# Of the OPENR:: functions, only these need nothing but memory, so Sony's own code can run.
_RUN_AS_LINKED = ("OPENR::NewCommandVectorData", "OPENR::DeleteCommandVectorData")


def system_call(symbol: str, failure: int | None = None) -> Callable[[_Method], _Method]:
    """Mark a method as standing in for Sony's function of this name.

    It takes the calling Process and the function's arguments, and returns its result; None is 0,
    which means success. `failure` is its result when it is made to fail.
    """

    def mark(method: _Method) -> _Method:
        vars(method).update(symbol=symbol, failure=failure)
        return method

    return mark


class _Call(NamedTuple):
    symbol: str
    method: Callable[..., int | None]
    argument_count: int
    failure: int | None


class Kernel:
    def __init__(self, memory: Memory) -> None:
        self.memory = memory
        self.now_ns = BOOT_NS
        self.ns_per_instruction = NS_PER_INSTRUCTION
        self.processes: dict[int, Process] = {}
        self.names: dict[str, int] = {}  # the OID of every object
        self.failures: Failures | None = None
        self.call_counts: Counter[str] = Counter()  # of the calls that can fail
        self.instructions = self.preemptions = 0
        self._servers: dict[int, Server] = {}
        self._calls: dict[str, _Call] = {}
        self._by_class: list[Process] = []
        self._running: Process | None = None
        self._entries: dict[tuple[int, int], int | None] = {}
        self._agenda: list[tuple[int, int, Callable[[], object]]] = []  # a heap
        self._oids, self._order = count(_FIRST_OID), count()

    def add_calls(self, provider: object) -> None:
        for _, method in inspect.getmembers(provider, lambda member: hasattr(member, "symbol")):
            arguments = len(inspect.signature(method).parameters) - 1
            self._calls[method.symbol] = _Call(method.symbol, method, arguments, method.failure)

    def add_server(self, name: str, server: Server) -> int:
        oid = self.names[name] = next(self._oids)
        self._servers[oid] = server
        return oid

    def load(self, image: Image) -> Process:
        oid = self.names[image.name] = next(self._oids)
        process = self.processes[oid] = Process(image, oid, self.memory)
        self._by_class = sorted(self.processes.values(), key=lambda p: -(p.image.priority >> 4))
        unmodelled = set(_UNMODELLED.split())
        for symbol in image.symbols.keys() - _RUN_AS_LINKED:
            if symbol in self._calls:
                process.hook(symbol, partial(self._serve, self._calls[symbol]))
            elif symbol in unmodelled or symbol.startswith("OPENR::"):
                process.hook(symbol, partial(_refuse, symbol))
        return process

    def after(self, delay_ns: int, action: Callable[[], object]) -> None:
        heapq.heappush(self._agenda, (self.now_ns + delay_ns, next(self._order), action))

    def block(self, process: Process, duration_ns: int) -> None:
        process.is_blocked = True
        self.after(duration_ns, partial(setattr, process, "is_blocked", False))

    def send(
        self,
        oid: int,
        selector: int,
        content: bytes,
        on_reply: Callable[[bytes], None] | None = None,
    ) -> bool:
        """Queue a message, or have the system answer it at once. False if nobody takes it."""
        if oid in self._servers:
            reply = self._servers[oid](content)
            if on_reply:
                on_reply(reply)
            return True
        if oid in self.processes and (oid, selector) not in self._entries:
            self._entries[oid, selector] = self.processes[oid].entry(selector)
        function = self._entries.get((oid, selector))
        if function:
            self.processes[oid].queue.append(Message(function, content, on_reply))
        return bool(function)

    def fails(self, name: str) -> bool:
        """Count a call that can fail, and return whether this one does."""
        self.call_counts[name] += 1
        return bool(self.failures and self.failures(name, self.call_counts[name] - 1))

    def run(self, end_ns: int, is_done: Callable[[], object] = lambda: False) -> None:
        """Let time pass until `end_ns`, or until the condition holds."""
        agenda = self._agenda
        while self.now_ns < end_ns and not is_done():
            while agenda and agenda[0][0] <= self.now_ns:
                heapq.heappop(agenda)[2]()
            horizon_ns = min(end_ns, agenda[0][0]) if agenda else end_ns
            for process in self._by_class:
                if not process.is_blocked and (process.is_handling or process.queue):
                    self._run_slice(process, horizon_ns)
                    break
            else:
                self.now_ns = horizon_ns

    def _run_slice(self, process: Process, horizon_ns: int) -> None:
        """Run one object until its next system call, or until something else may fall due."""
        other, self._running = self._running, process
        if other and other is not process and other.is_handling and not other.is_blocked:
            self.preemptions += 1
        if not process.is_handling:
            process.begin_handler()
            self.now_ns += SYSTEM_CALL_NS
        cpu = process.cpu
        stop, ran = cpu.run(int((horizon_ns - self.now_ns) / self.ns_per_instruction) + 1)
        self.instructions += ran
        self.now_ns += int(ran * self.ns_per_instruction)
        if stop == Stop.HOOK:
            process.hooks[cpu.pc](process)
        elif stop == Stop.LEFT_CODE and cpu.bad_address == RETURN_ADDRESS:
            process.end_handler()
        elif stop != Stop.TIME_UP:
            raise process.crash(stop)

    def _serve(self, call: _Call, caller: Process) -> None:
        self.now_ns += SYSTEM_CALL_NS
        if call.failure is not None and self.fails(call.symbol):
            result: int | None = call.failure
        else:
            result = call.method(caller, *caller.arguments(call.argument_count))
        caller.return_from_call(result or 0)


def _refuse(symbol: str, caller: Process) -> None:
    raise UnmodelledError(f"{symbol}, which {caller.image.name} calls")
