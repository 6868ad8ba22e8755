"""ROBOT: a stick's folder or a live robot. Both answer the same requests with the same C code."""

import secrets
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import msgpack

from aibonav.aibo.link.keys import read_key
from aibonav.aibo.link.port import Port
from aibonav.aibo.link.session import Fields, Request, Session
from aibonav.aibo.stick.layout import require_stick
from aibonav.aibo.stick.lock import taking_turn
from aibonav.aibo.stick.store import Store
from aibonav.native.errors import AibonavError
from aibonav.robot.binding import lib

_BUSY_TRIES, _BUSY_WAIT_S = 100, 0.05
_MEANINGS = {
    "absent": "the file is gone",
    "busy": "the robot is busy",
    "changed": "the file has changed meanwhile",
    "damaged": "both copies on the stick are damaged",
    "forbidden": "the robot does not allow that",
    "interrupted": "another transfer keeps interrupting this one",
    "late": "the command took too long to reach the robot, and was not obeyed",
    "malformed": "the robot did not understand the request",
    "too-large": "it is too large for the robot",
    "too-new": "it was written by a newer aibonav",
    "uncounted": "the stick is full or locked; `aibonav pull --remove` makes room",
    "unknown": "the robot's program is too old for that; run `aibonav deploy` again",
    "unreadable": "the stick cannot be read",
    "unsound": "the robot's program cannot use it; if that is older, run `aibonav deploy` again",
    "unwritable": "the stick is full, locked or failing",
}


class RefusalError(AibonavError):
    def __init__(self, code: str, cause: str) -> None:
        super().__init__(_MEANINGS.get(code, f"the robot says {code!r}") + cause)
        self.code = code


def new_id() -> int:
    """A number by which the robot knows a request that it has carried out already."""
    return 1 + secrets.randbelow(2**32 - 1)


class Robot(ABC):
    name: str

    def ask(self, what: str, work_s: float = 0, **fields: Any) -> Fields:
        return self.ask_piece(lambda size: {"ask": what, **fields}, work_s)

    def ask_piece(self, request: Request, work_s: float = 0) -> Fields:
        """Ask for, or send, as large a piece of a file as the line carries well."""
        for _ in range(_BUSY_TRIES):
            answer = msgpack.unpackb(self._exchange(request, work_s))
            if answer.get("error") != "busy":
                break
            time.sleep(_BUSY_WAIT_S)
        if "error" in answer:
            raise RefusalError(answer["error"], self._cause())
        return answer

    @abstractmethod
    def _exchange(self, request: Request, work_s: float) -> bytes: ...

    def _cause(self) -> str:
        return ""


class StickRobot(Robot):
    def __init__(self, root: Path) -> None:
        require_stick(root)
        self.name = str(root)
        self.store = Store(root)

    def _exchange(self, request: Request, work_s: float) -> bytes:
        return self.store.answer(msgpack.packb(request(lib.AN_CHUNK_BYTES)))

    def _cause(self) -> str:
        return self.store.cause()


class LiveRobot(Robot):
    def __init__(self, name: str, session: Session) -> None:
        self.name = name
        self._session = session

    def _exchange(self, request: Request, work_s: float) -> bytes:
        return self._session.exchange(request, work_s)


@contextmanager
def open_robot(
    name: str, key: Path | None = None, baud: int = 115200, patience_s: float = 30
) -> Iterator[Robot]:
    path = Path(name)
    if name and path.is_dir():
        with taking_turn(path):
            yield StickRobot(path)
        return
    is_device = path.is_char_device() or name.upper().removeprefix("\\\\.\\").startswith("COM")
    if "://" not in name and not is_device:
        raise AibonavError(
            f"{name!r} is not a stick's folder, a serial device or a URL such as socket://10.0.1.100"
        )
    secret = read_key(key) if key else None
    with closing(Session(name, Port(name, baud, patience_s), secret, patience_s)) as session:
        yield LiveRobot(name, session)
