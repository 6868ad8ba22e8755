from pathlib import Path

import pytest

from support.programs import run_c


@pytest.mark.parametrize(
    ("kind", "least"),
    [("cuts", 1000), ("full", 1000), ("lies", 40), ("damage", 9000), ("boots", 80)],
)
def test_the_old_or_the_new_item_always_loads_whole(kind, least):
    cases = int(run_c(Path(__file__).with_name("mishaps.c"), kind))
    print(f"{kind}: {cases} cases")
    assert cases >= least
