import subprocess

from cffi import FFI

from aibonav.robot.binding import ffi, lib
from aibonav.robot.declarations import declarations
from support.places import CHECKOUT

HEADER = """
#include <stdint.h>
enum { ROWS = 3 };
#define AN_CELLS (ROWS * 4) /* a comment with a "quote" */
#define AN_HALF 0.5f
#define AN_TEXT "// not a comment"
#if AN_UNSET
typedef int8_t Cell;
#else
typedef int32_t Cell;
#endif
typedef struct { Cell cells[AN_CELLS]; } Grid;
static inline int first(Grid *grid) { return grid->cells[0]; }
"""


def test_conditions_are_obeyed_and_only_integer_macros_are_kept(tmp_path):
    (tmp_path / "grid.h").write_text(HEADER)
    text = declarations(["cc"], tmp_path, ["grid.h"])
    own = FFI()
    own.cdef(text)
    assert own.sizeof("Grid") == 48
    assert own.dlopen(None).AN_CELLS == 12
    assert not any(name in text for name in ["AN_HALF", "AN_TEXT", "first"])


def is_struct(name):
    try:
        return ffi.typeof(name).kind in ("struct", "union") and ffi.sizeof(name)
    except ffi.error:  # It is opaque, or the type of a function.
        return False


def test_every_struct_has_the_size_that_the_compiler_gives_it(tmp_path):
    names = [name for name in ffi.list_types()[0] if is_struct(name)]
    assert {"AnSensors", "AnShared", "AnEstimator"} <= set(names)
    headers = [path for path in CHECKOUT.glob("robot/**/*.h") if "openr" not in path.parts]
    lines = [f'#include "{path}"' for path in [CHECKOUT / "native/aibonav.h", *headers]]
    lines += [f'_Static_assert(sizeof({name}) == {ffi.sizeof(name)}, "{name}");' for name in names]
    (tmp_path / "sizes.c").write_text("\n".join(lines))
    subprocess.run(["cc", "-fsyntax-only", f"-I{CHECKOUT}", tmp_path / "sizes.c"], check=True)
    assert ffi.sizeof("AnRuntime") == lib.an_runtime_size()
