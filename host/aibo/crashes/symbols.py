"""Names for the addresses of one OPEN-R object, from the .nosnap.elf that its build left."""

import bisect
import io
import struct
from pathlib import Path

from elftools.common.exceptions import ELFError
from elftools.elf.constants import SH_FLAGS
from elftools.elf.elffile import ELFFile
from elftools.elf.sections import SymbolTableSection

from aibonav.formats.logs.records import printable
from aibonav.formats.text import MEGABYTE, read_bytes
from aibonav.native.errors import AibonavError
from aibonav.toolchain.symbol_names import readable_name


class Symbols:
    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self._read(ELFFile(io.BytesIO(read_bytes(path, 64 * MEGABYTE))))
        except (ELFError, OverflowError, UnicodeError):
            raise AibonavError(f"{path} is not an ELF file, or is damaged") from None

    def _read(self, elf: ELFFile) -> None:
        table = elf.get_section_by_name(".symtab")
        symbols = list(table.iter_symbols()) if isinstance(table, SymbolTableSection) else []
        pointers = [symbol["st_value"] for symbol in symbols if symbol.name == "_gp"]
        if not pointers:
            raise AibonavError(f"{self.path} has no symbol _gp; give the object's .nosnap.elf")
        self.gp: int = pointers[0]
        self._functions = sorted(
            (symbol["st_value"], symbol["st_size"], symbol.name)
            for symbol in symbols
            if symbol["st_info"]["type"] == "STT_FUNC"
        )
        self._code = [
            (section["sh_addr"], section.data())
            for section in elf.iter_sections()
            if section["sh_flags"] & SH_FLAGS.SHF_EXECINSTR
        ]

    def function_at(self, address: int) -> str | None:
        """Return such as "an_scan + 0x1c" for a link address."""
        index = bisect.bisect_right(self._functions, address, key=lambda each: each[0]) - 1
        if index < 0 or self._word_at(address) is None:
            return None
        start, size, name = self._functions[index]
        is_inside = not size or address < start + size
        return f"{printable(readable_name(name))} + {address - start:#x}" if is_inside else None

    def follows_call(self, address: int) -> bool:
        """Whether a call returns here: two words before it stands JALR, JAL or BAL."""
        word = self._word_at(address - 8)
        if word is None or address % 4:
            return False
        return word & 0xFC00003F == 9 or word >> 26 == 3 or word >> 16 == 0x0411

    def _word_at(self, address: int) -> int | None:
        for start, code in self._code:
            if start <= address <= start + len(code) - 4:
                return struct.unpack_from("<I", code, address - start)[0]
        return None
