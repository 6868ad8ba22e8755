"""The interpreter and the translator, against Unicorn and against the robot's known traps."""

import random
import struct

import pytest
import unicorn
from unicorn import mips_const

from aibonav.toolchain.aibo.cpu._cpu import Cpu, Stop

START, PAGE = 0x1000_0000, 4096
DATA, READ_ONLY, UNMAPPED = START + 4 * PAGE, START + 5 * PAGE, START + 6 * PAGE
BASE, TARGET = 28, 25  # registers that random code leaves alone
BREAK, NOP, SINGLE, DOUBLE, WORD = 13, 0, 16, 17, 20
RIGHTS = bytearray(1 << 20)
RIGHTS[DATA // PAGE : UNMAPPED // PAGE] = 2, 1

both_ways = pytest.mark.parametrize("translates", [False, True])


def special(function, d=0, s=0, t=0, shift=0):
    return s << 21 | t << 16 | d << 11 | shift << 6 | function


def immediate(opcode, t, s, value):
    return opcode << 26 | s << 21 | t << 16 | value & 0xFFFF


def floating(form, function, d=0, s=0, t=0):
    return 17 << 26 | special(function, s, form, t, d)


def to_float_register(register, number):
    return 17 << 26 | special(0, number, 4, register)


def loaded(words, translates, data=b""):
    ram = bytearray(struct.pack(f"<{len(words)}I", *words).ljust(DATA - START, b"\0"))
    ram += data.ljust(3 * PAGE, b"\0")
    cpu = Cpu(ram, START, RIGHTS, START, 4 * len(words), 1 << 24, translates)
    cpu[BASE] = DATA
    return cpu, ram


def plain_instruction(rng):
    """Any that cannot trap. Floats are read from registers 0 to 14, and written to 16 to 30."""
    d, s, t = (rng.randrange(12) for _ in range(3))
    source, other, result = 2 * rng.randrange(4), 2 * rng.randrange(4), 2 * rng.randrange(8, 16)
    opcode, size = rng.choice(
        [(32, 1), (33, 2), (34, 1), (35, 4), (36, 1), (37, 2), (38, 1),
         (40, 1), (41, 2), (42, 1), (43, 4), (46, 1)]
    )  # fmt: skip
    form, first = rng.choice([(SINGLE, 0), (DOUBLE, 8)])
    return rng.choice(
        [
            special(rng.choice([4, 6, 7, 33, 35, 36, 37, 38, 39, 42, 43]), d, s, t),
            special(rng.choice([0, 2, 3]), d, 0, t, rng.randrange(32)),
            special(rng.choice([24, 25, 26, 27]), 0, s, BASE - rng.randrange(2)),
            special(rng.choice([16, 18]), d),
            immediate(rng.randrange(9, 15), d, s, rng.getrandbits(16)),
            immediate(15, d, 0, rng.getrandbits(16)),
            immediate(opcode, d, BASE, 64 + size * rng.randrange(16)),
            immediate(rng.choice([49, 53, 57, 61]), result, BASE, 128 + 8 * rng.randrange(8)),
            floating(form, rng.randrange(4), result, first + source, first + other),
            floating(form, rng.choice([5, 6, 7, 12, 13, 14, 15, 36]), result, first + source),
            floating(form, 33 if form == SINGLE else 32, result, first + source),
            floating(form, rng.choice([50, 60, 62]), 0, first + source, first + other),
            floating(WORD, rng.choice([32, 33]), result, result),
            17 << 26 | special(0, result, rng.choice([0, 4]), d),
        ]
    )


def branch(rng, at):
    """Any branch or jump over the instruction after its delay slot."""
    s, t = rng.randrange(12), rng.randrange(12)
    return rng.choice(
        [
            [immediate(rng.choice([4, 5, 20, 21]), rng.choice([s, t]), s, 2)],
            [immediate(rng.choice([6, 7, 22, 23]), 0, s, 2)],
            [immediate(1, rng.choice([0, 1, 2, 3, 16, 17]), s, 2)],
            [immediate(17, rng.randrange(4), 8, 2)],
            [rng.choice([2, 3]) << 26 | (START // 4 + at + 3) % (1 << 26)],
            [immediate(9, TARGET, BASE, START - DATA + 4 * at + 16), special(9, 31, TARGET)],
        ]
    )


def random_program(rng):
    words = [immediate(53, 2 * number, BASE, 8 * number) for number in range(8)]
    while len(words) < 1500:
        words += branch(rng, len(words)) if rng.random() < 0.3 else []
        words += [plain_instruction(rng), plain_instruction(rng)]
        # Every result reaches memory, so that a later instruction cannot hide a wrong one.
        words.append(immediate(43, rng.choice([*range(12), 31]), BASE, 256 + 2 * len(words) & ~3))
    return words


@both_ways
@pytest.mark.parametrize("seed", range(10))
def test_random_programs_end_as_in_unicorn(seed, translates):
    rng = random.Random(seed)
    words, values = random_program(rng), [rng.uniform(-1000, 1000) for _ in range(8)]
    cpu, ram = loaded([*words, BREAK], translates, struct.pack("<" + "f4x" * 4 + "4d", *values))
    reference = unicorn.Uc(unicorn.UC_ARCH_MIPS, unicorn.UC_MODE_MIPS32)
    reference.mem_map(START, len(ram))
    reference.mem_write(START, bytes(ram))
    for number in range(1, 32):
        cpu[number] = DATA if number == BASE else rng.getrandbits(32)
        reference.reg_write(mips_const.UC_MIPS_REG_0 + number, cpu[number])
    reference.emu_start(START, START + 4 * len(words))
    assert cpu.run(10**6)[0] == Stop.BREAK
    assert ram == reference.mem_read(START, len(ram))
    assert [cpu[n] for n in range(32)] == [
        reference.reg_read(mips_const.UC_MIPS_REG_0 + n) for n in range(32)
    ]


@both_ways
@pytest.mark.parametrize("budget", [1, 2, 600, 601, 602, 100_003])
def test_it_stops_after_exactly_its_budget_and_goes_on_from_there(budget, translates):
    count, skipped = immediate(9, 1, 1, 1), immediate(21, 0, 0, 5)
    again = special(8, s=TARGET)
    cpu, _ = loaded([count, skipped, count, immediate(4, 0, 0, 1), count, again, count], translates)
    cpu[TARGET] = START
    for _ in range(6):
        assert cpu.run(budget) == (Stop.TIME_UP, budget)
    assert (cpu.pc, cpu[1]) == (START, 3 * budget)  # a round runs six, of which three count


def bits(value):
    return struct.unpack("<I", struct.pack("<f", value))[0]


@both_ways
@pytest.mark.parametrize("in_delay_slot", [False, True])
@pytest.mark.parametrize(
    ("instruction", "value", "stop"),
    [
        *(
            (floating(SINGLE, function, 4, s, t), value, Stop.FLOAT_OPERAND)
            for function, s, t in [(0, 2, 0), (2, 0, 2), (60, 2, 0)]
            for value in (0x7FC00000, 0xFF800000, 1)  # a NaN, an infinity and a denormal
        ),
        (floating(SINGLE, 13, 4, 2), bits(2.0**31), Stop.FLOAT_RANGE),
        (immediate(35, 2, 1, 0), DATA + 2, Stop.BAD_LOAD),
        (immediate(35, 2, 1, 0), UNMAPPED, Stop.BAD_LOAD),
        (immediate(32, 2, 1, 0), 0, Stop.BAD_LOAD),
        (immediate(41, 2, 1, 0), DATA + 1, Stop.BAD_STORE),
        (immediate(40, 2, 1, 0), READ_ONLY, Stop.BAD_STORE),
        (immediate(8, 2, 1, 1), 0x7FFFFFFF, Stop.OVERFLOW),
        (0x70821020, 0, Stop.RESERVED),  # MIPS32's CLZ
    ],
)
def test_what_crashes_the_robot_stops_it(instruction, value, stop, in_delay_slot, translates):
    before = immediate(4, 0, 0, 1) if in_delay_slot else NOP
    cpu, _ = loaded([to_float_register(1, 2), before, instruction, BREAK], translates)
    cpu[1] = value
    assert cpu.run(10**6) == (stop, 2)
    assert cpu.pc == START + 8


@both_ways
def test_a_denormal_result_becomes_zero_and_a_nan_may_be_moved(translates):
    square, move = floating(SINGLE, 2, 4, 2, 2), floating(SINGLE, 6, 8, 6)
    words = [to_float_register(1, 2), to_float_register(2, 6), square, move]
    cpu, ram = loaded([*words, immediate(57, 4, BASE, 0), BREAK], translates, b"\xff" * 4)
    cpu[1], cpu[2] = bits(1e-20), 0x7FC00000
    assert cpu.run(10**6)[0] == Stop.BREAK
    assert ram[DATA - START :][:4] == bytes(4)


@both_ways
@pytest.mark.parametrize("target", [0, START + 2, START + 12])
def test_a_jump_out_of_the_code_is_reported(target, translates):
    cpu, _ = loaded([special(8, s=1), NOP, NOP], translates)
    cpu[1] = target
    assert (cpu.run(10**6)[0], cpu.bad_address) == (Stop.LEFT_CODE, target)
