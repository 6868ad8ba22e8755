import zlib
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose
from scipy import stats

from support.programs import run_c

PROGRAM = Path(__file__).with_name("evaluate.c")


def evaluate(name, values):
    out = run_c(PROGRAM, name, stdin=np.asarray(values, np.float32).tobytes())
    return np.frombuffer(out, np.float32)


def test_functions_agree_with_numpy():
    x = np.random.default_rng(0).uniform(-39, 39, 20000).astype(np.float32).astype(float)
    sin, cos, exp, log, wrap, atan2, hypot, normal = evaluate("maths", x).reshape(-1, 8).T
    assert_allclose(sin, np.sin(x), atol=2e-7, rtol=0)
    assert_allclose(cos, np.cos(x), atol=2e-7, rtol=0)
    assert_allclose(exp, np.exp(x), rtol=3e-7)
    assert_allclose(log[x > 0], np.log(x[x > 0]), atol=3e-7, rtol=3e-7)
    assert_allclose(wrap, np.angle(np.exp(1j * x)), atol=5e-7, rtol=0)
    assert_allclose(atan2, np.arctan2(x[::-1], x), atol=4e-7, rtol=0)
    assert_allclose(hypot, np.hypot(x[::-1], x), rtol=2e-7)
    assert stats.kstest(normal, "norm").pvalue > 0.01


def test_no_bit_pattern_traps_or_gives_an_unusable_float():
    bits = np.random.default_rng(1).integers(0, 2**32, 100_000, dtype=np.uint32)
    results = evaluate("maths", bits.view(np.float32))
    assert np.isfinite(results).all()
    assert np.abs(results[results != 0]).min() >= np.finfo(np.float32).tiny


def test_the_software_square_root_rounds_as_the_hardware_does():
    bits = np.random.default_rng(4).integers(0x0080_0000, 0x7F80_0000, 100_000, dtype=np.uint32)
    edges = [0, 1, 2, 4, 1 - 2**-24, 4 - 2**-22, np.finfo("f4").tiny, np.finfo("f4").max]
    x = np.concatenate([bits.view(np.float32), np.float32(edges)])
    assert (evaluate("sqrt", x) == np.sqrt(x)).all()


def test_checksum_is_zlibs():
    data = np.random.default_rng(2).bytes(1001)
    assert int.from_bytes(run_c(PROGRAM, "crc", stdin=data), "little") == zlib.crc32(data)


def test_inverts_only_positive_definite_matrices():
    root = np.random.default_rng(3).normal(size=(3, 5))
    matrix = root @ root.T
    assert_allclose(evaluate("invert", matrix).reshape(3, 3), np.linalg.inv(matrix), rtol=1e-4)
    assert evaluate("invert", np.diag([1, 0, 1])).size == 0


def test_step_between_poses_is_in_the_first_ones_frame():
    result = evaluate("between", [1, 1, np.pi / 2, 0, 3, -3])
    assert_allclose(result, [2, 1, 1.5 * np.pi - 3, 0, 3, -3], atol=1e-6)
