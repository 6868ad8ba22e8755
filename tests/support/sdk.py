"""Sony's SDK, for the tests that need it."""

import os
from pathlib import Path

import pytest


def real_sdk():
    """Return the SDK's folder, or skip the test where there is none."""
    if not os.environ.get("OPENRSDK_ROOT"):
        pytest.skip("Sony's OPEN-R SDK is absent; set OPENRSDK_ROOT to its folder")
    return Path(os.environ["OPENRSDK_ROOT"])
