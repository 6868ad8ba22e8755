"""A linked ELF program: its bytes, symbols and sizes."""

from dataclasses import dataclass
from pathlib import Path

from elftools.elf.constants import SH_FLAGS
from elftools.elf.elffile import ELFFile
from elftools.elf.sections import SymbolTableSection


@dataclass(frozen=True)
class Section:
    address: int
    size: int
    content: bytes  # empty where the section starts as zeros
    is_writable: bool


class Program:
    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            elf = ELFFile(file)
            self.sections = {
                part.name: Section(
                    part["sh_addr"],
                    part["sh_size"],
                    b"" if part["sh_type"] == "SHT_NOBITS" else part.data(),
                    bool(part["sh_flags"] & SH_FLAGS.SHF_WRITE),
                )
                for part in elf.iter_sections()
                if part["sh_flags"] & SH_FLAGS.SHF_ALLOC
            }
            tables = [part for part in elf.iter_sections() if isinstance(part, SymbolTableSection)]
            symbols = [symbol for table in tables for symbol in table.iter_symbols()]
        self.symbols: dict[str, int] = {symbol.name: symbol["st_value"] for symbol in symbols}
        self.functions: list[tuple[int, str]] = sorted(
            (symbol["st_value"], symbol.name)
            for symbol in symbols
            if symbol["st_info"]["type"] == "STT_FUNC"
        )

    @property
    def code(self) -> Section:
        return self.sections[".text"]

    def function_at(self, address: int) -> str:
        earlier = [name for start, name in self.functions if start <= address]
        return earlier[-1] if earlier else hex(address)
