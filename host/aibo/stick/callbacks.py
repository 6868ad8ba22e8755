"""Python objects behind the port's structs of callbacks."""

from collections.abc import Callable
from typing import Any

from aibonav.robot.binding import ffi


class Callbacks:
    """`struct` points at a C struct whose functions call this object's methods of the same names.

    An OSError becomes the port's negative result. Anything else, such as Ctrl-C, cannot pass
    through C: it fails every call until `reraise`.
    """

    def __init__(self, struct_type: str) -> None:
        self.last_error: OSError | None = None
        self._pending: BaseException | None = None
        self._functions = {
            name: ffi.callback(
                field.type,
                self._guarded(getattr(self, name)),
                error=None if field.type.result.kind == "void" else -1,
                onerror=self._hold,
            )
            for name, field in ffi.typeof(struct_type).fields
            if field.type.kind == "function"
        }
        self.struct = ffi.new(f"{struct_type} *", self._functions)

    def reraise(self) -> None:
        pending, self._pending = self._pending, None
        if pending:
            raise pending

    def _hold(self, kind: object, error: BaseException, traceback: object) -> None:
        if isinstance(error, OSError):
            if not isinstance(error, FileNotFoundError):
                self.last_error = error
        else:
            self._pending = error

    def _guarded(self, method: Callable[..., Any]) -> Callable[..., Any]:
        def call(context: object, *arguments: Any) -> Any:
            if self._pending:
                raise self._pending
            return method(*arguments)

        return call
