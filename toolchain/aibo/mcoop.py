"""The system calls of MCOOP.h: messages, timers and memory."""

from itertools import count

from aibonav.toolchain.aibo.assumptions import PAGE_BYTES
from aibonav.toolchain.aibo.errors import UnmodelledError
from aibonav.toolchain.aibo.kernel import Kernel, system_call
from aibonav.toolchain.aibo.memory import NO_ACCESS
from aibonav.toolchain.aibo.process import Process

# Values of sError, from SystemError.h and MCOOPError.h.
_FAIL, _NO_RESOURCE, _INVALID_ARGUMENT, _NO_MEMORY, _INVALID_OID = 2, 4, 5, 6, 7
_INVALID_REGION, _DENIED, _NO_TIMER = 42, 44, 80


class Messaging:
    def __init__(self, kernel: Kernel) -> None:
        self._kernel = kernel
        self._replies: dict[int, bytes] = {}  # by reply box
        self._boxes = count(1)

    @system_call("Send", _NO_RESOURCE)
    def send(self, caller: Process, oid: int, selector: int, message: int, size: int) -> int:
        return 0 if self._kernel.send(oid, selector, caller.read(message, size)) else _INVALID_OID

    @system_call("Call", _NO_RESOURCE)
    def call(
        self, caller: Process, oid: int, selector: int, message: int, size: int, out: int, room: int
    ) -> int:
        def take(reply: bytes) -> None:
            caller.write(out, reply[:room])
            caller.is_blocked = False

        caller.is_blocked = True
        if self._kernel.send(oid, selector, caller.read(message, size), take):
            return 0
        caller.is_blocked = False
        return _INVALID_OID

    @system_call("SendWithRBox", _NO_RESOURCE)
    def send_with_box(
        self, caller: Process, oid: int, selector: int, message: int, size: int, box_out: int
    ) -> int:
        box = next(self._boxes)

        def take(reply: bytes) -> None:
            self._replies[box] = reply
            caller.is_blocked = False

        caller.put("II", box_out, oid, box)
        # The sender waits here, not in Receive, which every known caller calls next.
        caller.is_blocked = True
        if self._kernel.send(oid, selector, caller.read(message, size), take):
            return 0
        caller.is_blocked = False
        return _INVALID_OID

    @system_call("Receive")
    def receive(self, caller: Process, _: int, box: int, out: int, room: int, size_out: int) -> int:
        if box not in self._replies:
            return _INVALID_ARGUMENT
        reply = self._replies.pop(box)[:room]
        caller.write(out, reply)
        if size_out:
            caller.put("I", size_out, len(reply))
        return 0

    @system_call("Reply")
    def reply(self, caller: Process, message: int, size: int) -> None:
        caller.reply(caller.read(message, size))

    @system_call("Return")
    def reply_and_exit(self, caller: Process, message: int, size: int) -> None:
        caller.reply(caller.read(message, size))
        caller.end_handler()

    @system_call("Exit")
    def exit(self, caller: Process) -> None:
        caller.end_handler()

    @system_call("WhoAmI")
    def who_am_i(self, caller: Process, out: int) -> None:
        caller.put("I", out, caller.oid)

    @system_call("Find", _FAIL)
    def find(self, caller: Process, name: int, out: int) -> int:
        if caller.text(name) not in self._kernel.names:
            return _FAIL
        caller.put("I", out, self._kernel.names[caller.text(name)])
        return 0

    @system_call("Aperios_Oblet_call_oblet_ctors_MCoopOblet_")
    def start_library(self, caller: Process) -> None:
        """The system's half of the library needs no start here."""


class Timers:
    def __init__(self, kernel: Kernel) -> None:
        self._kernel = kernel
        self._pending: set[int] = set()
        self._ids = count(1)

    @system_call("GetSystemTime")
    def get_time(self, caller: Process, out: int) -> None:
        caller.put("II", out, *divmod(self._kernel.now_ns // 1000, 1_000_000))

    @system_call("SetTimeEvent", _NO_TIMER)
    def set_timer(
        self, caller: Process, when: int, oid: int, selector: int, message: int, size: int, out: int
    ) -> None:
        seconds, ms, period_seconds, period_ms, is_relative = caller.get("4I?", when)
        if not is_relative:
            raise UnmodelledError("a timer for a calendar time")
        period_ns = (1000 * period_seconds + period_ms) * 1_000_000
        timer, content = next(self._ids), caller.read(message, size)

        def ring() -> None:
            if timer not in self._pending:
                return
            self._kernel.send(oid, selector, content)
            if period_ns:
                self._kernel.after(period_ns, ring)
            else:
                self._pending.remove(timer)

        self._pending.add(timer)
        self._kernel.after((1000 * seconds + ms) * 1_000_000, ring)
        if out:
            caller.put("I", out, timer)

    @system_call("CancelEvent")
    def cancel_timer(self, caller: Process, timer: int) -> int:
        if timer not in self._pending:
            return _INVALID_ARGUMENT
        self._pending.remove(timer)
        return 0


class Regions:
    def __init__(self, kernel: Kernel) -> None:
        self._memory = kernel.memory

    @system_call("GetPageSize")
    def get_page_size(self, caller: Process, out: int) -> None:
        caller.put("I", out, PAGE_BYTES)

    @system_call("NewRegion", _NO_MEMORY)
    def new_heap(self, caller: Process, size: int, address_out: int) -> int:
        if not (region := self._memory.allocate(size, "heap", caller.oid)):
            return _NO_MEMORY
        caller.put("I", address_out, region.address)
        return 0

    @system_call("DeleteRegion")
    def delete_heap(self, caller: Process, address: int) -> int:
        region = self._memory.region_at(address)
        return self.delete_shared(caller, region.id) if region else _INVALID_ARGUMENT

    @system_call("NewSharedMemoryRegion", _NO_MEMORY)
    def new_shared(self, caller: Process, size: int, right: int, id_out: int, out: int) -> int:
        if not (region := self._memory.allocate(size, "shared", caller.oid, right)):
            return _NO_MEMORY
        caller.put("I", id_out, region.id)
        caller.put("I", out, region.address)
        return 0

    @system_call("DeleteSharedMemoryRegion")
    def delete_shared(self, caller: Process, region_id: int) -> int:
        if region_id not in self._memory.regions:
            return _INVALID_REGION
        self._memory.free(self._memory.regions[region_id])
        return 0

    @system_call("AllowToAttachMemoryRegion", _NO_RESOURCE)
    def allow(self, caller: Process, region_id: int, right: int, oid: int) -> int:
        if region_id not in self._memory.regions:
            return _INVALID_REGION
        allowed = self._memory.regions[region_id].allowed
        allowed[oid] = max(right, allowed.get(oid, NO_ACCESS))
        return 0

    @system_call("ChangeProtectionMemoryRegion", _NO_RESOURCE)
    def protect(self, caller: Process, region_id: int, right: int) -> int:
        region = self._memory.regions.get(region_id)
        if region and caller.rights[region.address // PAGE_BYTES] == NO_ACCESS:
            return _INVALID_REGION
        return self._grant(caller, region_id, right)

    def _grant(self, caller: Process, region_id: int, right: int) -> int:
        if region_id not in self._memory.regions:
            return _INVALID_REGION
        region = self._memory.regions[region_id]
        return 0 if self._memory.attach(region, caller.oid, right) else _DENIED

    @system_call("AttachMemoryRegion", _NO_RESOURCE)
    def attach(self, caller: Process, region_id: int, right: int, address_out: int) -> int:
        error = self._grant(caller, region_id, right)
        if not error:
            caller.put("I", address_out, self._memory.regions[region_id].address)
        return error

    @system_call("DetachMemoryRegion")
    def detach(self, caller: Process, region_id: int) -> int:
        return self._grant(caller, region_id, NO_ACCESS)
