from pathlib import Path

import pytest

from support.programs import run_c


@pytest.mark.parametrize("seed", [1, 2])
def test_no_input_traps_or_overruns(seed):
    errors = [float(word) for word in run_c(Path(__file__).with_name("wander.c"), seed).split()]
    assert len(errors) == 5
    assert max(errors) < 0.1
