"""The firmware example's flash, RAM, instructions and error on each emulated board.

PYTHONPATH=tests python tests/benchmarks/boards.py
"""

import tempfile
from pathlib import Path

import numpy as np
import unicorn

from support import boards

COUNTED_FRAMES = 4  # counting calls Python for every instruction, so it is slow


def instructions(board, frames):
    counts = []

    def count(*_):
        counts[-1] += 1

    board.chip.hook_add(unicorn.UC_HOOK_CODE, count)
    board.chip.ctl_flush_tb()
    for frame in frames:
        counts.append(0)
        board.show(*frame)
    return max(counts)


for name in ("cortex_m4", "rv32"):
    with tempfile.TemporaryDirectory() as folder:
        program = boards.build_firmware(name, Path(folder))
    board, frames = boards.Board(name, program), boards.frames()
    errors = boards.errors_deg([board.show(*frame) for frame in frames][len(boards.LEARNING) :])
    sizes = {title: section.size for title, section in program.sections.items()}
    data = sizes.get(".data", 0)
    print(
        f"{name}: flash {sizes['.text'] + data:,}, static RAM {sizes['.bss'] + data:,}, "
        f"stack {sizes['.stack'] - board.stack_left():,} bytes; "
        f"{instructions(board, frames[len(boards.LEARNING) + 1 :][:COUNTED_FRAMES]):,} "
        f"instructions a frame; error median {np.median(errors):.2f}°, worst {errors.max():.2f}°"
    )
