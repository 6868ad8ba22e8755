"""The emulated system's rules, on an object that needs no SDK."""

import dataclasses
import io
import struct
from pathlib import Path

import numpy as np
import pytest
from elftools.elf.elffile import ELFFile

from aibonav.toolchain.aibo.assumptions import BOOT_NS
from aibonav.toolchain.aibo.errors import CrashError
from aibonav.toolchain.aibo.files import Files
from aibonav.toolchain.aibo.image import Image, read_image, read_symbols
from aibonav.toolchain.aibo.kernel import Kernel
from aibonav.toolchain.aibo.mcoop import Messaging, Regions, Timers
from aibonav.toolchain.aibo.memory import READ, READ_WRITE, Memory
from aibonav.toolchain.aibo.process import Message
from aibonav.toolchain.compilers import run_tool, zig_compiler

BASES = 0x400000, 0x800000


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    """It is linked at two addresses: the words that differ are those to relocate."""
    folder, compiler = tmp_path_factory.mktemp("object"), zig_compiler()
    objects = compiler.compile([Path(__file__).with_name("object.c")], folder)
    words = []
    for base in BASES:
        run_tool([*compiler.link_command, f"--image-base={base}", "-o", folder / "elf", *objects])
        elf, content = ELFFile(io.BytesIO((folder / "elf").read_bytes())), bytearray(1 << 18)
        for segment in elf.iter_segments("PT_LOAD"):
            start = segment["p_vaddr"] - base
            content[start : start + segment["p_filesz"]] = segment.data()
        words.append(np.frombuffer(content, "<u4"))
    moved = np.flatnonzero(words[0] != words[1]).tolist()
    relocations = [(4 * index, int(words[1][index]) - base) for index in moved]
    text = elf.get_section_by_name(".text")
    code_size = text["sh_addr"] + text["sh_size"] - base
    symbols, functions = read_symbols(elf, base)
    return Image("high", bytes(content), code_size, relocations, symbols, functions, 8192, 0, 128)


class System:
    def __init__(self, image, stick, is_protected=True):
        self.kernel = Kernel(Memory(is_protected))
        self.files = Files(stick, self.kernel, print)
        for calls in (Messaging, Timers, Regions):
            self.kernel.add_calls(calls(self.kernel))
        self.kernel.add_calls(self.files)
        self.low = self.kernel.load(dataclasses.replace(image, name="low", priority=112))
        self.high = self.kernel.load(image)

    def post(self, process, handler, *words):
        message = struct.pack(f"<{len(words)}I", *words)
        process.queue.append(Message(process.address(handler), message))

    def run(self, process, handler, *words):
        self.post(process, handler, *words)
        self.kernel.run(self.kernel.now_ns + 10**9)
        return results(process)


def results(process):
    return process.get("4i", process.address("results"))


def noted_ms(process):
    _, _, seconds, microseconds = results(process)
    return 1000 * seconds + microseconds / 1000 - BOOT_NS / 1e6


@pytest.fixture
def system(image, tmp_path):
    return System(image, tmp_path)


@pytest.mark.parametrize("is_protected", [False, True])
@pytest.mark.parametrize("allowed", [READ, READ_WRITE])
@pytest.mark.parametrize("asked", [READ, READ_WRITE])
def test_a_write_needs_both_objects_consent(image, tmp_path, is_protected, allowed, asked):
    system = System(image, tmp_path, is_protected)
    region = system.run(system.high, "share", allowed, system.low.oid)[0]
    if is_protected and READ in (allowed, asked):
        with pytest.raises(CrashError, match=r"low crashes in attach_and_write.* read-only"):
            system.run(system.low, "attach_and_write", region, asked)
    else:
        assert system.run(system.low, "attach_and_write", region, asked)[0] == 0


def test_a_write_just_past_a_heap_region_crashes(system):
    system.run(system.high, "write_to_heap", 8192, 8191)
    with pytest.raises(CrashError, match="writes past the end of a heap region of 8,192 bytes"):
        system.run(system.high, "write_to_heap", 8192, 8192)


def test_a_stack_does_not_grow(system):
    system.run(system.high, "recurse", 7)
    with pytest.raises(CrashError, match="overflows its stack of 8,192 bytes"):
        system.run(system.high, "recurse", 9)


def test_a_higher_class_preempts_a_handler_that_takes_time(system):
    system.post(system.low, "spin", 500_000)
    system.run(system.high, "set_timer", 5)
    assert noted_ms(system.high) == pytest.approx(5, abs=0.2)
    assert noted_ms(system.low) > 10
    assert system.kernel.preemptions == 1


def test_a_lower_class_waits(system):
    system.post(system.low, "note_time")
    system.run(system.high, "spin", 500_000)
    assert noted_ms(system.low) > noted_ms(system.high) > 10


def test_a_call_that_is_made_to_fail_has_no_effect(system):
    system.kernel.failures = lambda *call: call == ("SetTimeEvent", 0)
    error, _, rang, _ = system.run(system.high, "set_timer", 5)
    assert (bool(error), bool(rang)) == (True, False)
    error, _, rang, _ = system.run(system.high, "set_timer", 5)
    assert (bool(error), bool(rang)) == (False, True)


def test_a_file_follows_the_sticks_rules_and_blocks_only_its_writer(system, tmp_path):
    system.files.free_bytes = 20_000
    system.post(system.low, "note_time")
    written, refused_opens, *_ = system.run(system.high, "write_file", 30_000)
    assert (written, refused_opens) == (20_000, -2)
    assert {path.name: path.stat().st_size for path in tmp_path.iterdir()} == {"DATA.BIN": 20_000}
    assert noted_ms(system.low) < 1 < 100 < noted_ms(system.high)


def test_a_file_that_is_no_object_is_named(tmp_path):
    (tmp_path / "A.BIN").write_bytes(b"\x1f\x8b cut short")
    with pytest.raises(CrashError, match=r"A\.BIN is missing, damaged or no OPEN-R object"):
        read_image(tmp_path / "A.BIN", tmp_path)
