from pathlib import Path

from support.programs import run_c


def test_odd_parameters_input_and_maps_never_trap():
    counts = run_c(Path(__file__).with_name("endure.c"), 1, 25).split()
    learned, confident, positioned, damaged, accepted = map(int, counts)
    # The cases must reach the deep paths, and damage must be both refused and survived.
    assert learned > 15 and confident > 300 and positioned > 20
    assert 0.1 * damaged < accepted < 0.9 * damaged
