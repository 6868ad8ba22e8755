"""Every example of the manual runs, page by page, on made-up files of the names that it uses."""

import contextlib
import os
import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

from aibonav.aibo.deploy.wifi import read_wifi
from aibonav.aibo.link.items import read_items
from support import manual_files
from support.manual import PAGES, blocks
from support.places import CHECKOUT
from support.programs import succeeds
from support.sdk import real_sdk

# Options that only shorten the work.
QUICKER = {
    "demo": "--kidnaps 1",
    "experiments": "--rooms 1 --sweeps 1",
    "compare": "--runs 1",
    "press": "--timeout 60",
}
# CI itself runs the second, and the first is `aibonav demo --home`.
SET_UP = ("make demo", "make test", "export ")


class Shell:
    def __init__(self, cleanup):
        self.cleanup, self.urls = cleanup, {}

    def run(self, line):
        words = [self.urls.get(word, word) for word in shlex.split(line, comments=True)]
        if words[0] != "aibonav":
            path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
            own = {"PATH": path}
            subprocess.run(line, shell=True, check=True, env=os.environ | own)
        elif words[-1] == "&":
            self.serve(words[1:-1])
        elif ">" in words:
            Path(words[-1]).write_text(self.aibonav(words[1:-2]))
        else:
            self.aibonav(words[1:])

    def aibonav(self, words):
        if words[0] in ("deploy", "build"):
            real_sdk()
        words = [word.replace("/media/me/", "") for word in words]
        return succeeds(*words, *QUICKER.get(words[0], "").split())

    def serve(self, words):
        speed = "--speed=1" if "--home" in words else "--speed=20"  # that one is driven by hand
        command = [sys.executable, "-m", "aibonav.cli.main", *words, "--port=0", speed]
        robot = self.cleanup.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE))
        self.cleanup.callback(robot.terminate)
        self.urls["socket://127.0.0.1"] = robot.stdout.readline().decode().strip()

    def sh(self, text):
        for line in text.splitlines():
            if not line.startswith(SET_UP):
                manual_files.provide(line)
                self.run(line)

    def python(self, text):
        manual_files.provide(text)
        if saved := re.match(r"# (\w+\.py)\n", text):  # the reader is told to save it
            Path(saved[1]).write_text(text)
        for shown, served in self.urls.items():
            text = text.replace(shown, served)
        exec(text, {})

    def console(self, text):
        command, *shown = text.splitlines()
        words = command.replace("tests/", f"{CHECKOUT}/tests/").split()[2:]
        assert set(shown) - {"..."} <= set(succeeds(*words).splitlines())

    def toml(self, text):
        Path("example.toml").write_text(text)
        if "essid" in tomllib.loads(text):
            assert read_wifi(Path("example.toml"))
        else:
            assert read_items([Path("example.toml")])

    def c(self, text):
        Path("main.c").write_text(text)

    def cmake(self, text):
        Path("CMakeLists.txt").write_text(text)


@pytest.mark.filterwarnings("ignore::ResourceWarning")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda p: p.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("XDG_CONFIG_HOME", "AIBONAV_KEYS"):
        monkeypatch.setenv(name, str(tmp_path / "config"))
    with contextlib.ExitStack() as cleanup:
        shell = Shell(cleanup)
        for language, text in blocks(page):
            getattr(shell, language)(text)
    if page.name == "firmware.md":
        assert np.loadtxt("headings.txt")[-3:] == pytest.approx([72, 80, 88], abs=2)
