"""Nothing in the source ties it to gcc or to POSIX, outside the places that say so."""

import re

from aibonav.native.sources import runtime_sources
from aibonav.robot.binding import lib
from aibonav.robot.declarations import declarations, function_names
from support.places import CHECKOUT

GNU_C = re.compile(r"\b(__builtin_\w+|__attribute__|__asm__|__restrict__|_*typeof_*)\b|\(\{\s")
POSIX = re.compile(
    r"\b(?:import|from) (fcntl|termios|resource|pwd|grp|pty|tty)\b"
    r"|\bos\.(fork|getuid|killpg|setsid|mkfifo|sysconf|sched_getaffinity|nice|sync|statvfs)\("
    r"|\bsignal\.(SIGKILL|SIGHUP|SIGPIPE|SIGALRM|SIGUSR\d|alarm|setitimer)\b"
)
# The OPEN-R objects, the probes and the bare boards each have one compiler and one processor.
ONE_TARGET = ("robot/openr", "toolchain/probes", "native/examples")
GUARD = re.compile(r"^#(el)?if.*(__GNUC__|__GLIBC__)", re.MULTILINE)


def texts(*patterns):
    for folder in ("native", "robot", "calib", "toolchain", "host"):
        for path in (path for each in patterns for path in (CHECKOUT / folder).rglob(each)):
            yield path.relative_to(CHECKOUT).as_posix(), path.read_text(encoding="utf-8")


def test_an_extension_of_gcc_has_a_plain_form_beside_it():
    found = {name: text for name, text in texts("*.c", "*.h") if GNU_C.search(text)}
    assert "native/base/compiler.h" in found
    unguarded = [name for name, text in found.items() if not GUARD.search(text)]
    assert [name for name in unguarded if not name.startswith(ONE_TARGET)] == []


def test_a_call_that_windows_lacks_is_guarded():
    unguarded = [
        f"{name}: {found[0]}"
        for name, text in texts("*.py")
        for found in POSIX.finditer(text)
        if not re.search(rf'hasattr\(\w+, "{found[found.lastindex]}"\)|sys\.platform', text)
    ]
    assert unguarded == []


def test_the_runtime_defines_all_that_a_windows_library_would_export():
    names = function_names(declarations(["cc"], CHECKOUT))
    assert len(names) > len(runtime_sources())
    assert [name for name in names if not hasattr(lib, name)] == []
