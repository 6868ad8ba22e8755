"""Puts the parts together, and takes a stick through boot, frames and shutdown.

Sony's system is not run. The objects are, with Sony's libraries as they were linked, and each call
into the system is caught by its name in the build's symbols and answered by the modules here.
"""

import hashlib
import re
import socket
import struct
from collections.abc import Callable
from pathlib import Path

from aibonav.toolchain.aibo import assumptions
from aibonav.toolchain.aibo.devices import Devices
from aibonav.toolchain.aibo.errors import CrashError
from aibonav.toolchain.aibo.files import Files
from aibonav.toolchain.aibo.image import read_image
from aibonav.toolchain.aibo.kernel import Kernel, system_call
from aibonav.toolchain.aibo.mcoop import Messaging, Regions, Timers
from aibonav.toolchain.aibo.memory import Memory
from aibonav.toolchain.aibo.network import Network
from aibonav.toolchain.aibo.process import Message, Process
from aibonav.toolchain.aibo.streams import Effector, Entry, PictureStream, SensorStream

_INIT, _START, _STOP, _DESTROY = range(4)  # the selectors of every object's first entries
_REASON_MESSAGE, _CONNECT_MESSAGE, _BINDING_MESSAGE = 3, 6, 9  # see OPENRMessages.h
_SUCCEEDED = struct.pack("<II", 2, 0)  # an OStatusMessage
_SENSORS = "OVirtualRobotComm.Sensor.OSensorFrameVectorData.S"
_PICTURES = "OVirtualRobotComm.FbkImageSensor.OFbkImageVectorData.S"
_EFFECTOR = "OVirtualRobotComm.Effector.OCommandVectorData.O"
# An object that takes longer over a step of the boot or the shutdown counts as hung. It is enough
# to write a whole room to the stick.
_HANG_NS = 30_000_000_000


class Aibo:
    """One boot of a stick, which is a folder that the objects may change.

    `build` is the folder with the objects' .nosnap.elf files. Peers that call `listener` reach the
    objects' TCP endpoints. Any method may raise CrashError or UnmodelledError.
    """

    def __init__(self, stick: Path, build: Path, listener: socket.socket | None = None) -> None:
        self.console = ""  # what the objects have printed
        self.is_off = False
        kernel = self.kernel = Kernel(Memory(is_protected=True))
        self.files = Files(stick, kernel, self._print)
        system = hashlib.md5(self._read("APERIOS.GZ"), usedforsecurity=False).hexdigest()
        kernel.memory.is_protected = not system.startswith(assumptions.UNPROTECTED_SYSTEM)
        self.devices = Devices(kernel)
        self.sensors = SensorStream(kernel, _SENSORS)
        self.pictures = PictureStream(kernel, _PICTURES)
        self.effector = Effector(kernel, self.devices)
        self.network = Network(kernel, listener)
        if not self._path("/MS/OPEN-R/SYSTEM/OBJS/IPSTACK.BIN").is_file():
            del kernel.names["IPStack"]
        kernel.add_server("OSystemLogger", self._log)
        kernel.add_server("OServiceManager", self._register)
        self._services: dict[str, Entry] = {
            _SENSORS: (self.sensors.oid, 0),
            _PICTURES: (self.pictures.oid, 0),
        }
        calls = Messaging(kernel), Timers(kernel), Regions(kernel), self.files, self.devices, self
        for provider in calls:
            kernel.add_calls(provider)
        self.objects = [
            kernel.load(read_image(self._path(name), build))
            for name, *_ in self._table("OBJECT.CFG")
        ]
        self._frame_end_ns = 0

    def __enter__(self) -> "Aibo":
        return self

    def __exit__(self, *_: object) -> None:
        self.cut_power()

    @property
    def frame_number(self) -> int:
        """The number of the next frame of 8 ms."""
        return self._frame_end_ns // assumptions.FRAME_NS

    def boot(self) -> None:
        for process in self.objects:
            # This is what Sony's Prologue does.
            self.call(process, "_HeapInitialize", process.image.heap_step)
            self.call(process, "InitGlobals", 0)
        self._tell_all(_INIT)
        for row in self._table("CONNECT.CFG"):
            self._connect(*row)
        self._tell_all(_START)
        frames = -(-self.kernel.now_ns // assumptions.FRAME_NS)
        self._frame_end_ns = frames * assumptions.FRAME_NS
        self.kernel.run(self._frame_end_ns)

    def run_frame(self) -> None:
        """Play the next command to `devices.outputs`, and let its 8 ms pass."""
        if self.is_off:
            return
        self.effector.play_frame()
        self.network.poll()
        self._frame_end_ns += assumptions.FRAME_NS
        self.kernel.run(self._frame_end_ns)
        if self.devices.is_shutting_down:
            self._tell_all(_STOP)
            self._tell_all(_DESTROY)
            self.cut_power()

    def cut_power(self) -> None:
        self.is_off = True
        self.network.hang_up()
        self.files.close_all()

    def call(self, process: Process, function: str, argument: int) -> None:
        """Have an object run one of its functions, after the messages that wait for it."""
        replies: list[bytes] = []
        process.queue.append(Message(process.address(function), argument, replies.append))
        self._wait(process, lambda: replies)

    def _ask(self, oid: int, selector: int, message: bytes) -> None:
        replies: list[bytes] = []
        if not self.kernel.send(oid, selector, message, replies.append):
            raise CrashError(f"{self.kernel.processes[oid].image.name} has no entry {selector}")
        self._wait(self.kernel.processes[oid], lambda: replies)

    def _wait(self, process: Process, is_done: Callable[[], object]) -> None:
        self.kernel.run(self.kernel.now_ns + _HANG_NS, is_done)
        if not is_done():
            place = process.image.function_at(process.cpu.pc - process.base)
            raise CrashError(f"{process.image.name} hangs in {place}")

    def _tell_all(self, selector: int) -> None:
        reason = struct.pack("<3I128x", _REASON_MESSAGE, selector >= _STOP, 0)
        for process in self.objects:
            self._ask(process.oid, selector, reason)

    def _connect(self, subject: str, observer: str = "", *_: str) -> None:
        is_known = subject in self._services and observer in (_EFFECTOR, *self._services)
        if not is_known or subject.split(".")[2:3] != observer.split(".")[2:3]:
            self.console += f"cannot connect {subject} to {observer}\n"
        elif observer == _EFFECTOR:
            self.effector.connect(self._services[subject])
        else:
            name = subject.split(".")[1].encode()
            message = struct.pack("<4I128s", _CONNECT_MESSAGE, 0, *self._services[subject], name)
            self._ask(*self._services[observer], message)

    def _path(self, name: str) -> Path:
        try:
            return self.files.path(name)
        except OSError:
            raise CrashError(f"the robot cannot load {name}: names must fit 8.3") from None

    def _read(self, name: str) -> bytes:
        try:
            return self._path(f"/MS/OPEN-R/{name}").read_bytes()
        except OSError:
            raise CrashError(f"the stick does not boot: it lacks OPEN-R/{name}") from None

    def _table(self, name: str) -> list[list[str]]:
        """Return the words of each line of a .CFG file, without the sections for other models."""
        text = re.sub(r"#.*", "", self._read(f"MW/CONF/{name}").decode("latin-1"))
        text = re.sub(r"\[ERS-7]|\[[^[]*", "", text)
        return [line.split() for line in text.splitlines() if line.strip()]

    def _register(self, message: bytes) -> bytes:
        kind, oid, selector, name = struct.unpack_from("<3I128s", message.ljust(140, b"\0"))
        if kind == _BINDING_MESSAGE:
            self._services[name.partition(b"\0")[0].decode("latin-1")] = oid, selector
        return _SUCCEEDED

    def _log(self, message: bytes) -> bytes:
        """Take an OSyslogMessage, whose text follows three words."""
        self._print(message[12:].partition(b"\0")[0].rstrip(b"\n") + b"\n")
        return _SUCCEEDED

    def _print(self, text: bytes) -> None:
        self.console += text.decode("latin-1")

    @system_call("apsysWrite")
    def write_console(self, caller: Process, _: int, text: int, size: int) -> int:
        self._print(caller.read(text, size))
        return size
