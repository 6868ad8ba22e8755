"""Where the checkout and the optional real data sets lie."""

import os
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
SAMPLES = CHECKOUT / "tests" / "samples"
DATA = Path(os.environ.get("AIBONAV_DATA", CHECKOUT.parent / "shared" / "data"))


def real_data(name):
    """Return a real data set's path, or skip the test where it is absent."""
    if not (DATA / name).exists():
        pytest.skip(f"the data set {name} is absent; set AIBONAV_DATA to the folder that holds it")
    return DATA / name
