"""Runs C test programs under ASan, UBSan and float traps, and the command line in process."""

import contextlib
import io
import subprocess
from functools import cache
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

from aibonav.cli.main import main
from support.places import CHECKOUT


@cache
def _built(source):
    target = Path("build/checked/bin") / source.relative_to(CHECKOUT / "tests").with_suffix("")
    (CHECKOUT / "build").mkdir(exist_ok=True)
    with FileLock(CHECKOUT / "build" / "checked.lock"):
        made = subprocess.run(["make", "-sj2", target], cwd=CHECKOUT, capture_output=True)
    assert made.returncode == 0, made.stderr.decode()
    return CHECKOUT / target


def run_c(source, *arguments, stdin=b""):
    """Build tests/**/X.c against the whole core, run it, require exit 0 and return its output."""
    command = [_built(Path(source).resolve()), *map(str, arguments)]
    done = subprocess.run(command, input=stdin, capture_output=True, timeout=300)
    assert done.returncode == 0, done.stderr.decode(errors="replace")[-3000:]
    return done.stdout


class Result(NamedTuple):
    status: int
    out: str
    err: str


def aibonav(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main([str(argument) for argument in arguments])
    return Result(status, out.getvalue(), err.getvalue())


def succeeds(*arguments):
    """Run the command, require exit 0 and return its standard output."""
    result = aibonav(*arguments)
    assert result.status == 0, result.err
    return result.out


def refuses(*arguments):
    """Run the command, require a one-line refusal and return that line."""
    result = aibonav(*arguments)
    assert result.status != 0, result.out
    assert len(result.err.splitlines()) == 1, result.err
    return result.err
