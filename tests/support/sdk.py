"""Sony's SDK, for the tests that need it."""

import os
from pathlib import Path

import pytest
from filelock import FileLock

from aibonav.aibo.deploy.builds import current_build
from aibonav.toolchain.sdk import find_sdk
from support.places import CHECKOUT


def real_sdk():
    """Return the SDK's folder, or skip the test where there is none."""
    if not os.environ.get("OPENRSDK_ROOT"):
        pytest.skip("Sony's OPEN-R SDK is absent; set OPENRSDK_ROOT to its folder")
    return Path(os.environ["OPENRSDK_ROOT"])


def use_shared_build(monkeypatch):
    """Return the SDK and its build of these sources, which all tests and later runs share."""
    sdk, home = find_sdk(real_sdk()), CHECKOUT / "build" / "sdk-home"
    for name in ("HOME", "XDG_CONFIG_HOME", "APPDATA"):
        monkeypatch.setenv(name, str(home))
    home.mkdir(parents=True, exist_ok=True)
    with FileLock(home / "lock"):
        return sdk, current_build(sdk)
