import enum
import mmap

class Stop(enum.IntEnum):
    TIME_UP = 0
    HOOK = 1
    LEFT_CODE = 2
    BAD_LOAD = 3
    BAD_STORE = 4
    BREAK = 5
    RESERVED = 6
    OVERFLOW = 7
    FLOAT_OPERAND = 8
    FLOAT_RANGE = 9

class Cpu:
    """Indexing reads and writes the general registers. Only pages of `ram` may have a right."""

    def __init__(
        self,
        ram: mmap.mmap | bytearray,
        ram_start: int,
        rights: bytearray,
        code_start: int,
        code_size: int,
        float_status: int,
        translates: bool = True,
    ) -> None: ...
    def __getitem__(self, number: int) -> int: ...
    def __setitem__(self, number: int, value: int) -> None: ...
    @property
    def pc(self) -> int: ...
    @property
    def bad_address(self) -> int: ...
    def jump(self, address: int) -> None: ...
    def run(self, budget: int) -> tuple[Stop, int]:
        """Run up to `budget` instructions; return why it stopped, and how many ran."""

    def hook(self, address: int) -> None:
        """Stop before the instruction at this address."""

    def unhook(self, address: int) -> None: ...
