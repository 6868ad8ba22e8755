"""A map as a C array, which firmware keeps in flash and reads in place."""

import re

import numpy as np

from aibonav.native.errors import AibonavError
from aibonav.robot.binding import ffi, lib

_WORDS_PER_LINE = 8


def without_colours(content: bytes) -> bytes:
    """Return a checked map without what only the thesis's sensors read."""
    copy = ffi.new("uint8_t[]", len(content))
    size = lib.an_map_copy_without_colours(copy, ffi.new("uint8_t[]", content))
    return ffi.buffer(copy, size)[:]


def check_name(name: str) -> None:
    if not re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII):
        raise AibonavError(f"{name!r} is no name in C; use letters, digits and underscores")


def map_header(content: bytes, name: str) -> str:
    """Return a C header that defines the array. Words give the alignment on every compiler."""
    words = [f"0x{word:08x}," for word in np.frombuffer(content[: len(content) // 4 * 4], "<u4")]
    rows = (words[at : at + _WORDS_PER_LINE] for at in range(0, len(words), _WORDS_PER_LINE))
    guard = f"AN_EXPORTED_{name.upper()}_H"
    lines = [
        f"/* A map of {4 * len(words):,} bytes, from `aibonav export map`. Open it with",
        f"   an_map_check({name}, sizeof {name}) and an_map_attach. */",
        f"#ifndef {guard}\n#define {guard}\n",
        "#include <stdint.h>\n",
        f"static const uint32_t {name}[{len(words)}] = {{",
        *("    " + " ".join(row) for row in rows),
        "};\n\n#endif\n",
    ]
    return "\n".join(lines)
