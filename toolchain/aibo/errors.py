"""The two ways in which an emulated run ends early."""

from aibonav.native.errors import AibonavError


class CrashError(AibonavError):
    """The robot would crash, or refuse to boot."""


class UnmodelledError(AibonavError):
    """The emulator does not know what the robot would do. The program may well be right."""

    def __init__(self, what: str) -> None:
        super().__init__(f"the emulated Aibo does not model {what}")
