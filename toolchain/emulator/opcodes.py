"""The MIPS II instructions that shipped code may hold. Unicorn would run MIPS32's too."""

import numpy as np
from numpy.typing import NDArray

from aibonav.native.errors import AibonavError
from aibonav.toolchain.emulator.program import Program

Words = NDArray[np.uint32]

_SPECIAL, _REGISTER_IMMEDIATE, _FLOAT = 0, 1, 17
_SINGLE, _DOUBLE, _WORD = 16, 17, 20
_STORES = [40, 41, 42, 43, 46, 57, 61]
# Jumps, branches, immediates, likely branches, loads, and the FPU's loads.
_PRIMARY = [*range(2, 16), *range(20, 24), *range(32, 39), 49, 53, *_STORES]
# Shifts, jumps, break and sync, HI and LO, multiply and divide, arithmetic, and traps.
_SPECIALS = [0, 2, 3, 4, 6, 7, 8, 9, 13, 15, *range(16, 20), *range(24, 28), *range(32, 40)]
_SPECIALS += [42, 43, *range(48, 53), 54]
_SIGN_BRANCHES = [0, 1, 2, 3, 16, 17, 18, 19]
_FLOAT_MOVES_AND_BRANCH = [0, 2, 4, 6, 8]
# Arithmetic, rounding to a word, conversions, and comparisons.
_FLOAT_FUNCTIONS = [*range(8), *range(12, 16), 32, 33, 36, *range(48, 64)]
_LINKER_PADDING = 0x04170001  # between functions; it traps if it is ever run
_SHIFT_RIGHT, _SHIFT_RIGHT_VARIABLE, _DIVIDE, _DIVIDE_UNSIGNED = 2, 6, 26, 27
_FLOAT_DIVIDE, _FLOAT_ROOT = 3, 4
# Assumed latencies in cycles: the thesis's timings hold no divisions to fit them to.
_DIVIDE_STALL, _SINGLE_STALL, _DOUBLE_STALL = 36, 21, 36


def code_words(program: Program) -> Words:
    return np.frombuffer(program.code.content, "<u4")


def allowed(words: Words) -> NDArray[np.bool_]:
    primary, source, target = words >> 26, words >> 21 & 31, words >> 16 & 31
    shift, function = words >> 6 & 31, words & 63
    rotates = (function == _SHIFT_RIGHT) & (source != 0)
    rotates |= (function == _SHIFT_RIGHT_VARIABLE) & (shift != 0)
    float_maths = np.isin(source, [_SINGLE, _DOUBLE, _WORD]) & np.isin(function, _FLOAT_FUNCTIONS)
    return (
        np.isin(primary, _PRIMARY)
        | (words == _LINKER_PADDING)
        | (primary == _SPECIAL) & np.isin(function, _SPECIALS) & ~rotates
        | (primary == _REGISTER_IMMEDIATE) & np.isin(target, _SIGN_BRANCHES)
        | (primary == _FLOAT) & (np.isin(source, _FLOAT_MOVES_AND_BRANCH) | float_maths)
    )


def check_opcodes(program: Program) -> None:
    words = code_words(program)
    for index in np.flatnonzero(~allowed(words))[:1]:
        function = program.function_at(program.code.address + 4 * int(index))
        raise AibonavError(f"{function} holds {words[index]:#010x}, no MIPS II instruction")


def is_store(words: Words) -> NDArray[np.bool_]:
    return np.isin(words >> 26, _STORES)


def stall_cycles(words: Words) -> NDArray[np.int_]:
    """Return the cycles for which each instruction holds the pipeline up."""
    primary, form, function = words >> 26, words >> 21 & 31, words & 63
    divides = (primary == _SPECIAL) & np.isin(function, [_DIVIDE, _DIVIDE_UNSIGNED])
    slow = (primary == _FLOAT) & np.isin(function, [_FLOAT_DIVIDE, _FLOAT_ROOT])
    return np.select(
        [divides, slow & (form == _SINGLE), slow & (form == _DOUBLE)],
        [_DIVIDE_STALL, _SINGLE_STALL, _DOUBLE_STALL],
    )
