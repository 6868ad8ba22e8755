"""IPStack, Sony's ANT network stack, with its TCP endpoints on a socket of this computer.

Whatever port an object listens on, its peers are those that call the one listening socket. The
messages are those of antEnvBaseMsg.h, antEnvInternalMsg.h and TCPEndpointMsg.h.
"""

import socket
import struct
from dataclasses import dataclass, field
from itertools import count

from aibonav.toolchain.aibo.assumptions import NETWORK_NS_PER_BYTE
from aibonav.toolchain.aibo.errors import UnmodelledError
from aibonav.toolchain.aibo.kernel import Kernel
from aibonav.toolchain.aibo.memory import EVERYBODY, READ_WRITE, Region

_NEW_ENDPOINT, _NEW_BUFFER, _DESTROY_BUFFER = -1, -2, -3
_LISTEN, _SEND, _RECEIVE, _CLOSE = 2, 4, 5, 6
_NAMES = {_NEW_ENDPOINT: "CreateEndpoint", _NEW_BUFFER: "CreateSharedBuffer"}
_NAMES |= {_LISTEN: "TCPListen", _SEND: "TCPSend", _RECEIVE: "TCPReceive"}
_SUCCESS, _FAIL, _CLOSED, _RESET, _BUSY, _BAD_BUFFER, _INVALID = 0, 1, 2, 3, 5, 16, 17
_TCP, _CALLED = 1, 1
# The endpoint, the operation, whether it was called or sent, and the entry that takes the reply.
_HEADER = "<8xIi8x3I"
_ERROR_AT, _ARGUMENTS_AT = 40, 44


@dataclass
class _Endpoint:
    peer: socket.socket | None = None
    is_new: bool = True
    waiting: dict[int, bytearray] = field(default_factory=dict)  # requests, by operation
    unsent: bytes = b""
    received: bytes = b""


class Network:
    def __init__(self, kernel: Kernel, listener: socket.socket | None) -> None:
        self.is_paused = False  # while it is, nothing is received
        self._kernel, self._listener = kernel, listener
        self._oid = kernel.add_server("IPStack", self._serve)
        self._endpoints: dict[int, _Endpoint] = {}
        self._buffers: dict[int, Region] = {}
        self._ids = count(1)
        if listener:
            listener.setblocking(False)

    @property
    def listening(self) -> int:
        """How many endpoints wait for a peer."""
        return sum(_LISTEN in endpoint.waiting for endpoint in self._endpoints.values())

    def poll(self) -> None:
        """Complete the requests that the sockets now allow."""
        if not self._listener:
            return
        may_accept = True
        for endpoint in self._endpoints.values():
            if _LISTEN in endpoint.waiting and may_accept:
                may_accept = self._accept(endpoint, self._listener)
            self._transfer(endpoint)

    def hang_up(self) -> None:
        for endpoint in self._endpoints.values():
            if endpoint.peer:
                endpoint.peer.close()
        self._endpoints.clear()

    def _serve(self, message: bytes) -> bytes:
        request = bytearray(message)
        number, operation, invocation, *_ = struct.unpack_from(_HEADER, request)
        if operation in _NAMES and self._kernel.fails(_NAMES[operation]):
            error: int | None = _FAIL
        elif operation < 0:
            error = self._manage(operation, request)
        elif invocation == _CALLED and operation != _CLOSE:
            raise UnmodelledError("a blocking call of a TCP endpoint")
        else:
            error = self._begin(number, operation, request)
        if error is not None:
            self._reply(request, error)
        return bytes(request)

    def _manage(self, operation: int, request: bytearray) -> int:
        (argument,) = struct.unpack_from("<I", request, _ARGUMENTS_AT)
        if operation == _NEW_BUFFER:
            if not (region := self._kernel.memory.allocate(argument, "shared", self._oid)):
                return _FAIL
            region.allowed[EVERYBODY] = READ_WRITE
            self._buffers[region.id] = region
            struct.pack_into("<4I", request, _ARGUMENTS_AT + 4, region.id, 0, argument, 0)
        elif operation == _DESTROY_BUFFER:
            if argument not in self._buffers:
                return _FAIL
            self._kernel.memory.free(self._buffers.pop(argument))
        elif operation == _NEW_ENDPOINT and argument == _TCP:
            number = next(self._ids)
            self._endpoints[number] = _Endpoint()
            struct.pack_into("<2I", request, _ARGUMENTS_AT + 8, 1, number)
        else:
            raise UnmodelledError("a network protocol other than TCP")
        return _SUCCESS

    def _begin(self, number: int, operation: int, request: bytearray) -> int | None:
        """Start an operation of an endpoint; return None if its reply comes later."""
        if operation not in (_LISTEN, _SEND, _RECEIVE, _CLOSE):
            raise UnmodelledError(f"TCP operation {operation}")
        if not (endpoint := self._endpoints.get(number)):
            return _INVALID
        if operation == _CLOSE:
            for pending in list(endpoint.waiting):
                self._finish(endpoint, pending, _CLOSED)
            if endpoint.peer:
                endpoint.peer.close()
            del self._endpoints[number]
            return _SUCCESS
        if operation in endpoint.waiting:
            return _BUSY
        if not (endpoint.is_new if operation == _LISTEN else endpoint.peer):
            return _INVALID
        if operation != _LISTEN:
            data = self._data(request, operation)
            if data is None:
                return _BAD_BUFFER
            if operation == _SEND:
                endpoint.unsent = bytes(data)
        endpoint.is_new, endpoint.waiting[operation] = False, request
        self._transfer(endpoint)
        return None

    def _data(self, request: bytearray, operation: int) -> memoryview | None:
        """Return the memory that a send or receive names, if it lies in a shared buffer."""
        layout = "<II" if operation == _SEND else "<I4xI"
        address, size = struct.unpack_from(layout, request, _ARGUMENTS_AT)
        for buffer in self._buffers.values():
            if size and buffer.address <= address <= buffer.address + buffer.size - size:
                return self._kernel.memory.view(address, size)
        return None

    def _accept(self, endpoint: _Endpoint, listener: socket.socket) -> bool:
        try:
            endpoint.peer = listener.accept()[0]
        except OSError:
            return False
        endpoint.peer.setblocking(False)
        endpoint.peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._finish(endpoint, _LISTEN, _SUCCESS)
        return True

    def _transfer(self, endpoint: _Endpoint) -> None:
        for operation, move in ((_SEND, self._send), (_RECEIVE, self._receive)):
            if endpoint.peer and operation in endpoint.waiting:
                try:
                    move(endpoint, endpoint.peer, endpoint.waiting[operation])
                except BlockingIOError:
                    pass
                except OSError:
                    self._finish(endpoint, operation, _RESET)

    def _send(self, endpoint: _Endpoint, peer: socket.socket, request: bytearray) -> None:
        endpoint.unsent = endpoint.unsent[peer.send(endpoint.unsent) :]
        if not endpoint.unsent:
            (size,) = struct.unpack_from("<4xI", request, _ARGUMENTS_AT)
            self._finish(endpoint, _SEND, _SUCCESS, size)

    def _receive(self, endpoint: _Endpoint, peer: socket.socket, request: bytearray) -> None:
        if self.is_paused or (room := self._data(request, _RECEIVE)) is None:
            return
        (least,) = struct.unpack_from("<4xI", request, _ARGUMENTS_AT)
        more = peer.recv(len(room) - len(endpoint.received))
        endpoint.received += more
        if more and len(endpoint.received) < min(least, len(room)):
            return
        content, endpoint.received = endpoint.received, b""
        room[: len(content)] = content
        struct.pack_into("<I", request, _ARGUMENTS_AT + 4, len(content))
        self._finish(endpoint, _RECEIVE, _SUCCESS if content else _CLOSED, len(content))

    def _finish(self, endpoint: _Endpoint, operation: int, error: int, size: int = 0) -> None:
        self._reply(endpoint.waiting.pop(operation), error, size * NETWORK_NS_PER_BYTE)

    def _reply(self, request: bytearray, error: int, delay_ns: int = 0) -> None:
        """The reply is the request, filled in. One that was called, not sent, is returned."""
        struct.pack_into("<I", request, _ERROR_AT, error)
        *_, invocation, oid, selector = struct.unpack_from(_HEADER, request)
        if invocation != _CALLED:
            self._kernel.after(delay_ns, lambda: self._kernel.send(oid, selector, bytes(request)))
