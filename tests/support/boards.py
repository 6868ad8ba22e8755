"""native/examples/firmware.c on emulated boards and on this computer, and frames to show it."""

import math
import struct
import subprocess
import sys
from functools import cache

import numpy as np
import unicorn
from unicorn import arm_const as arm
from unicorn import riscv_const as riscv

from aibonav.sim.camera import FOV, Viewpoint, clean_picture
from aibonav.sim.rooms.made import furnished
from aibonav.toolchain.emulator.program import Program
from support.places import CHECKOUT

FLASH, RAM, SYSTEM_CONTROL = 0x0800_0000, 0x2000_0000, 0xE000_E000
PAINT = b"\xa5"
LEARNING, LOCATING = np.radians(np.arange(0, 420, 4)), np.radians(np.arange(420, 780, 7))
# With these two, firmware.c is a program that reads frames and writes headings.
PIPED = [CHECKOUT / "native/examples/firmware.c", CHECKOUT / "tests/native/examples/pipe.c"]


@cache
def frames():
    """Odometry's step, 10 % off, and a noisy picture, for two turns in a made-up room."""
    room, rng = furnished(), np.random.default_rng(0)
    headings = np.concatenate([LEARNING, LOCATING])
    found = []
    for heading, turn in zip(headings, np.diff(headings, prepend=0), strict=True):
        grey = clean_picture(room, Viewpoint(0, 0, heading, math.radians(15), 0.2), FOV, 80, 60)
        grey = rng.normal(grey.mean(axis=2), 3).clip(0, 255).astype(np.uint8)
        found.append((struct.pack("<3f", 0, 0, 1.1 * turn), grey.tobytes()))
    return found


def piped_reports(*command):
    """The heading and the confidence after each frame of LOCATING, from a build of PIPED."""
    content = b"".join(step + picture for step, picture in frames())
    out = subprocess.run(command, input=content, capture_output=True, check=True).stdout
    return list(struct.iter_unpack("<fI", out))[-len(LOCATING) :]


def errors_deg(reports):
    headings = np.array(reports)[:, 0]
    return np.degrees(np.abs(np.angle(np.exp(1j * (headings - LOCATING)))))


def build_firmware(board, folder):
    make = ["make", "-sj2", "-C", CHECKOUT / "native/examples", f"OUT={folder}", f"BOARD={board}"]
    subprocess.run([*make, f"ZIG={sys.executable} -m ziglang"], check=True)
    return Program(folder / "firmware.elf")


class Board:
    """A chip with 64 KB of RAM, run from reset. The emulator returns whenever the chip sleeps."""

    def __init__(self, board, program):
        self.program, self.is_arm = program, board == "cortex_m4"
        if self.is_arm:
            self.chip = chip = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_MCLASS)
            chip.ctl_set_cpu_model(arm.UC_CPU_ARM_CORTEX_M4)
            chip.mem_map(SYSTEM_CONTROL, 4096)
            stack, reset = struct.unpack_from("<II", program.code.content)
            chip.reg_write(arm.UC_ARM_REG_SP, stack)
        else:
            self.chip = chip = unicorn.Uc(unicorn.UC_ARCH_RISCV, unicorn.UC_MODE_RISCV32)
            chip.ctl_set_cpu_model(riscv.UC_CPU_RISCV32_SIFIVE_E31)  # it has no FPU
            reset = FLASH
        chip.mem_map(FLASH, 128 << 10)
        chip.mem_map(RAM, 64 << 10, unicorn.UC_PROT_READ | unicorn.UC_PROT_WRITE)
        chip.mem_write(FLASH, program.code.content)
        chip.mem_write(RAM, PAINT * (64 << 10))
        chip.emu_start(reset, 0)

    def show(self, step, picture):
        """Return the heading and the confidence after this frame."""
        mailbox = self.program.symbols["mailbox"]
        (wanted,) = struct.unpack("<I", self.chip.mem_read(mailbox, 4))
        self.chip.mem_write(wanted, picture)
        self.chip.mem_write(mailbox, bytes(4) + step)
        at = self.chip.reg_read(arm.UC_ARM_REG_PC if self.is_arm else riscv.UC_RISCV_REG_PC)
        self.chip.emu_start(at | self.is_arm, 0)
        return struct.unpack("<fI", self.chip.mem_read(mailbox + 16, 8))

    def stack_left(self):
        stack = bytes(self.chip.mem_read(RAM, self.program.sections[".stack"].size))
        return len(stack) - len(stack.lstrip(PAINT))
