import random
import struct
from pathlib import Path

import pytest

from support.fuzz_seeds import SEEDS
from support.programs import run_c

AWKWARD = [
    b"\xff" * 4,
    b"\x7f\xc0\0\0",
    b"\0\0\0\1",
    b"\xdf\x7f\xff\xff\xff",
    b"\xc0",
    b"\x91" * 40,
]


def mutated(seed, rng):
    data = bytearray(seed)
    for _ in range(rng.randrange(4)):
        at = rng.randrange(1, len(data) + 1)
        new = rng.choice([rng.randbytes(1), rng.randbytes(1), rng.choice(AWKWARD), b""])
        data[at : at + rng.choice([len(new), len(new), 0, 1, 50])] = new
    return bytes(data)


@pytest.mark.parametrize(
    ("parser", "count"), [("settings", 10000), ("store", 3000), ("link", 2000)]
)
def test_mutated_input_is_safe(parser, count):
    rng = random.Random(1)
    inputs = [mutated(rng.choice(SEEDS[parser]), rng) for _ in range(count)]
    stream = b"".join(struct.pack("<I", len(data)) + data for data in inputs)
    accepted = int(run_c(Path(__file__).with_name("fuzz.c"), stdin=stream))
    assert accepted > count / 20
