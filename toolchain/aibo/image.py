"""Reads an object's .BIN, and takes its symbols from the .nosnap.elf that holds the same code."""

import bisect
import gzip
import io
import struct
import zlib
from dataclasses import dataclass
from pathlib import Path

from elftools.common.exceptions import ELFError
from elftools.elf.elffile import ELFFile
from elftools.elf.sections import Section

from aibonav.native.errors import AibonavError
from aibonav.toolchain.aibo.errors import CrashError
from aibonav.toolchain.symbol_names import readable_name

_LINK_BASE = 0x400000  # where mkbin links a .nosnap.elf; a .BIN starts at 0
_GZIP_MAGIC = b"\x1f\x8b"
_SNAPSHOT_HEADER = "<64s132xII24xI"  # name, stack, heap step and priority; see SnapShotHdr.h
_ELF_SYMBOL, _ELF_FUNCTION, _ELF_GLOBAL = "<II4xB3x", 2, 1


@dataclass(frozen=True)
class Image:
    """An OPEN-R object before it is loaded. Addresses are offsets from its start."""

    name: str
    content: bytes
    code_size: int
    relocations: list[tuple[int, int]]  # a word's offset, and the offset that it points at
    symbols: dict[str, int]
    functions: list[tuple[int, str]]  # sorted
    stack_size: int
    heap_step: int
    priority: int

    def relocated(self, base: int) -> bytearray:
        content = bytearray(self.content)
        for offset, target in self.relocations:
            if any(content[offset : offset + 4]):  # a null pointer stays null
                struct.pack_into("<I", content, offset, (base + target) % 2**32)
        return content

    def function_at(self, offset: int) -> str:
        index = bisect.bisect(self.functions, (offset + 1,))
        return self.functions[index - 1][1] if index and offset < self.code_size else "no function"


def read_image(binary: Path, build: Path) -> Image:
    """`build` is the folder that holds the object's .nosnap.elf."""
    try:
        data = binary.read_bytes()
        elf = ELFFile(io.BytesIO(gzip.decompress(data) if data.startswith(_GZIP_MAGIC) else data))
        segment = next(elf.iter_segments("PT_LOAD"))
        name, *sizes = struct.unpack_from(_SNAPSHOT_HEADER, _section(elf, ".SnapShotHdr").data())
        code, code_size = _section(elf, ".text").data(), _section(elf, ".rodata")["sh_addr"]
        relocations = list(struct.iter_unpack("<8xII", _section(elf, ".RelDataEntry").data()))
    except (OSError, EOFError, zlib.error, ELFError, StopIteration, struct.error):
        raise CrashError(f"{binary.name} is missing, damaged or no OPEN-R object") from None
    for path in sorted(build.glob("*.nosnap.elf")):
        linked = ELFFile(io.BytesIO(path.read_bytes()))
        if _section(linked, ".text").data() == code:
            content = segment.data().ljust(segment["p_memsz"], b"\0")
            name = name.partition(b"\0")[0].decode("latin-1")
            symbols, functions = read_symbols(linked, _LINK_BASE)
            return Image(name, content, code_size, relocations, symbols, functions, *sizes)
    raise AibonavError(f"{binary.name} is not from the build in {build}; deploy the stick again")


def read_symbols(elf: ELFFile, base: int) -> tuple[dict[str, int], list[tuple[int, str]]]:
    """Return the global symbols and all functions. pyelftools would take a second over them."""
    names, symbols, functions = _section(elf, ".strtab").data(), {}, []
    for start, address, info in struct.iter_unpack(_ELF_SYMBOL, _section(elf, ".symtab").data()):
        if address >= base:
            name = readable_name(names[start : names.index(0, start)].decode("latin-1"))
            if info >> 4 == _ELF_GLOBAL:
                symbols[name] = address - base
            if info & 15 == _ELF_FUNCTION:
                functions.append((address - base, name))
    return symbols, sorted(functions)


def _section(elf: ELFFile, name: str) -> Section:
    section = elf.get_section_by_name(name)
    if section is None:
        raise ELFError(f"no section {name}")
    return section
