"""The example, built for a Cortex-M4 and run from reset in an emulator."""

import math
import struct
import subprocess
import sys

import numpy as np
import unicorn
from unicorn import arm_const as arm

from aibonav.sim.camera import FOV, Viewpoint, clean_picture
from aibonav.sim.rooms.made import furnished
from aibonav.toolchain.emulator.program import Program
from support.places import CHECKOUT

FLASH, RAM, SYSTEM_CONTROL = 0x0800_0000, 0x2000_0000, 0xE000_E000
PAINT = b"\xa5"


class Board:
    def __init__(self, program):
        self.program, self.room, self.rng = program, furnished(), np.random.default_rng(0)
        self.chip = chip = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_MCLASS)
        chip.ctl_set_cpu_model(arm.UC_CPU_ARM_CORTEX_M4)
        chip.mem_map(FLASH, 128 << 10)
        chip.mem_map(RAM, 64 << 10, unicorn.UC_PROT_READ | unicorn.UC_PROT_WRITE)
        chip.mem_map(SYSTEM_CONTROL, 4096)
        chip.mem_write(FLASH, program.code.content)
        chip.mem_write(RAM, PAINT * (64 << 10))
        stack, reset = struct.unpack_from("<II", program.code.content)
        chip.reg_write(arm.UC_ARM_REG_SP, stack)
        chip.emu_start(reset, 0)  # it returns when the chip sleeps
        self.heading = 0.0

    def turn_to(self, heading):
        """Show a noisy frame, with odometry 10 % off; return the heading and the confidence."""
        viewpoint = Viewpoint(0, 0, heading, math.radians(15), 0.2)
        grey = clean_picture(self.room, viewpoint, FOV, 80, 60).mean(axis=2)
        grey = self.rng.normal(grey, 3).clip(0, 255).astype(np.uint8)
        mailbox = self.program.symbols["mailbox"]
        (wanted,) = struct.unpack("<I", self.chip.mem_read(mailbox, 4))
        self.chip.mem_write(wanted, grey.tobytes())
        self.chip.mem_write(mailbox, struct.pack("<I3f", 0, 0, 0, 1.1 * (heading - self.heading)))
        self.heading = heading
        self.chip.emu_start(self.chip.reg_read(arm.UC_ARM_REG_PC) | 1, 0)
        return struct.unpack("<fI", self.chip.mem_read(mailbox + 16, 8))

    def stack_left(self):
        stack = bytes(self.chip.mem_read(RAM, self.program.sections[".stack"].size))
        return len(stack) - len(stack.lstrip(PAINT))


def test_it_learns_a_room_and_tells_headings_within_64_kb(tmp_path):
    make = ["make", "-sj2", "-C", CHECKOUT / "native" / "examples", f"OUT={tmp_path}"]
    subprocess.run([*make, f"ZIG={sys.executable} -m ziglang"], check=True)
    program = Program(tmp_path / "firmware.elf")
    board = Board(program)
    for heading in np.radians(np.arange(0, 420, 4)):
        board.turn_to(heading)
    truths = np.radians(np.arange(420, 780, 7))
    headings, confident = np.transpose([board.turn_to(truth) for truth in truths])
    errors = np.degrees(np.abs(np.angle(np.exp(1j * (headings - truths)))))
    sizes = {name: section.size for name, section in program.sections.items()}
    print(f"{sizes}, stack used {sizes['.stack'] - board.stack_left()}")
    print(f"error: median {np.median(errors):.2f}°, worst {errors.max():.2f}°")
    assert np.median(errors) < 3
    assert errors.max() < 6
    assert confident.mean() > 0.8
    assert board.stack_left() > 1024
