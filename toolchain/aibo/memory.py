"""Regions of memory, and which object may touch them."""

import mmap
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import count

from aibonav.toolchain.aibo.assumptions import FREE_RAM_BYTES, NEW_MEMORY_BYTE, PAGE_BYTES

NO_ACCESS, READ, READ_WRITE = range(3)  # MemoryProtectionInfo, in Types.h
EVERYBODY = 0  # in place of an OID
RAM_START = 0x1000_0000
# Addresses are handed out with gaps and reused only at the same size, so there are spare ones.
_ADDRESSES = 8 * FREE_RAM_BYTES
_GAP_BYTES = 16 * PAGE_BYTES  # around each region, to catch what runs over either end


@dataclass
class Region:
    id: int
    kind: str  # for messages: "heap", "stack", "shared" and so on
    address: int
    size: int
    allowed: dict[int, int] = field(default_factory=dict)  # the most that each OID may ask for


class Memory:
    def __init__(self, is_protected: bool) -> None:
        self.is_protected = is_protected
        self.ram = mmap.mmap(-1, _ADDRESSES)
        self.regions: dict[int, Region] = {}
        self.used_bytes = 0
        self._rights: dict[int, bytearray] = {}
        self._ids, self._top = count(1), RAM_START + _GAP_BYTES
        self._freed: defaultdict[int, list[int]] = defaultdict(list)

    def rights(self, oid: int) -> bytearray:
        """Return an object's rights to each page. Without protection, all objects share them."""
        key = oid if self.is_protected else EVERYBODY
        if key not in self._rights:
            self._rights[key] = bytearray(2**32 // PAGE_BYTES)
        return self._rights[key]

    def allocate(self, size: int, kind: str, owner: int, right: int = READ_WRITE) -> Region | None:
        size = max(-(-size // PAGE_BYTES), 1) * PAGE_BYTES
        if self.used_bytes + size > FREE_RAM_BYTES:
            return None
        if self._freed[size]:
            address = self._freed[size].pop()
        elif self._top + size <= RAM_START + _ADDRESSES:
            address, self._top = self._top, self._top + size + _GAP_BYTES
        else:
            return None
        region = Region(next(self._ids), kind, address, size, {owner: READ_WRITE})
        self.regions[region.id] = region
        self.used_bytes += size
        self.view(address, size)[:] = bytes([NEW_MEMORY_BYTE]) * size
        _set(self.rights(owner), region, right if self.is_protected else READ_WRITE)
        return region

    def free(self, region: Region) -> None:
        del self.regions[region.id]
        self.used_bytes -= region.size
        self._freed[region.size].append(region.address)
        for rights in self._rights.values():
            _set(rights, region, NO_ACCESS)

    def attach(self, region: Region, oid: int, right: int) -> bool:
        """Give an object this right to a region; return False if its owner has not allowed it."""
        if not self.is_protected:
            return True
        if right > max(region.allowed.get(oid, 0), region.allowed.get(EVERYBODY, 0)):
            return False
        _set(self.rights(oid), region, right)
        return True

    def view(self, address: int, size: int) -> memoryview:
        """Return memory as the system sees it, whatever the rights."""
        return memoryview(self.ram)[address - RAM_START : address - RAM_START + size]

    def region_at(self, address: int) -> Region | None:
        found = (r for r in self.regions.values() if 0 <= address - r.address < r.size)
        return next(found, None)

    def explain(self, oid: int, address: int, is_write: bool) -> str:
        """Say what is wrong with an access for which the object lacks the right."""
        verb = "writes" if is_write else "reads"
        if region := self.region_at(address):
            is_attached = self.rights(oid)[address // PAGE_BYTES]
            how = "has attached read-only" if is_attached else "has not attached"
            return f"{verb} {region.kind} memory that it {how}"
        for region in self.regions.values():
            if region.kind == "stack" and 0 < region.address - address <= _GAP_BYTES:
                return f"overflows its stack of {region.size:,} bytes"
        for region in self.regions.values():
            if 0 <= address - region.address - region.size < _GAP_BYTES:
                return f"{verb} past the end of a {region.kind} region of {region.size:,} bytes"
        return f"{verb} address {address:#x}, where there is no memory"


def _set(rights: bytearray, region: Region, right: int) -> None:
    first, pages = region.address // PAGE_BYTES, region.size // PAGE_BYTES
    rights[first : first + pages] = bytes([right]) * pages
