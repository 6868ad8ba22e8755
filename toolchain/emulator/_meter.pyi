import numpy as np
from numpy.typing import NDArray

BLOCK_HOOK: int
INSTRUCTION_HOOK: int

class Meter:
    def __init__(
        self,
        read_register: int,
        code_start: int,
        words: NDArray[np.uint32],
        stalls_before: NDArray[np.uint32],
        stores_before: NDArray[np.uint32],
        run_steps: NDArray[np.int64],
    ) -> None: ...
    @property
    def address(self) -> int: ...
    def reset(self) -> None: ...
    def settle(self) -> dict[str, int]: ...
