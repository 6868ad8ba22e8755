"""Makes the cffi declarations of the runtime from its headers, when the package is built.

The C compiler's own preprocessor expands the headers, and pycparser reads the result. The module
that cffi then writes is plain Python, so an installed package needs no compiler.
"""

import os
import re
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from cffi import FFI
from pycparser import CParser, c_ast, c_generator
from pycparser.c_parser import ParseError

MODULE = "aibonav.robot._declarations"
# What Python needs of native/ besides the headers that robot/ includes.
_NATIVE_HEADERS = ["native/aibonav.h", "native/map/sections.h"]
# cffi knows the standard types itself, so their headers are replaced by empty ones, and pycparser
# is told only that these names are types.
_STANDARD_HEADERS = ["stdbool.h", "stddef.h", "stdint.h", "string.h", "math.h"]
_STANDARD_TYPES = ["bool", "size_t", "ptrdiff_t", "intptr_t", "uintptr_t"] + [
    f"{sign}int{bits}_t" for sign in ("", "u") for bits in (8, 16, 32, 64)
]
_NO_EXTENSIONS = "#define __asm__\n#define __volatile__(...)\n#define __attribute__(...)\n"
_MACRO = re.compile(r"^#define (AN_\w+) +\S", re.MULTILINE)
_FILE = re.compile(r'^ *#(?:line)? \d+ "(.+\.(?:h|def))"', re.MULTILINE)
_DIRECTIVE = re.compile(r"^ *#.*", re.MULTILINE)
_MARK = "@"  # No C source holds this sign, so it can part the pieces of the preprocessor's output.


def write_module(text: str, target: Path) -> None:
    """Write the module whose `ffi` has these declarations."""
    ffi = FFI()
    ffi.cdef(text)
    ffi.set_source(MODULE, None)
    ffi.emit_python_code(str(target))


def function_names(text: str) -> list[str]:
    """Return the names of the functions among these declarations."""
    declared = (node for node in _parse(text) if type(node) is c_ast.Decl)
    return sorted({node.name for node in declared if type(node.type) is c_ast.FuncDecl})


def declarations(compiler: Sequence[str], root: Path, headers: Sequence[str] = ()) -> str:
    """Return the headers' types, functions and integer macros, without their inline functions.

    Unless `headers` names some, they are all of the runtime's.
    """
    source = "".join(f'#include "{header}"\n' for header in headers or _headers(root))
    # The preprocessor names each file that it reads, in its marks of line numbers.
    read = {re.sub(r"\\(.)", r"\1", name) for name in _FILE.findall(_run(compiler, root, source))}
    texts = (Path(name).read_text(encoding="utf-8") for name in read if Path(name).is_file())
    macros = sorted({name for text in texts for name in _MACRO.findall(text)})
    uses = "".join(f"{_MARK} {name}\n" for name in macros)
    text, *values = _DIRECTIVE.sub("", _run(compiler, root, source + uses)).split(_MARK)

    nodes = [node for node in _parse(text) if not _is_static(node)]
    known = {node.name for top in nodes for node in _walk(top) if type(node) is c_ast.Enumerator}
    constants = [
        f"enum {{ {name} = {value.strip()} }};\n"
        for name, value in zip(macros, values, strict=True)
        if _is_integer(value, known)
    ]
    return c_generator.CGenerator().visit(c_ast.FileAST(nodes)) + "".join(constants)


def _headers(root: Path) -> list[str]:
    found = (path.relative_to(root) for path in sorted((root / "robot").rglob("*.h")))
    return _NATIVE_HEADERS + [path.as_posix() for path in found if "openr" not in path.parts]


def _run(compiler: Sequence[str], root: Path, source: str) -> str:
    """Preprocess the source, with gcc, clang or Microsoft's cl."""
    is_msvc = Path(compiler[0]).stem.lower().endswith("cl")
    options = ["/nologo", "/std:c11", "/X"] if is_msvc else ["-std=c99", "-nostdinc"]
    with tempfile.TemporaryDirectory(prefix="aibonav-") as standard:
        for name in _STANDARD_HEADERS:
            Path(standard, name).touch()
        main = Path(standard, "headers.c")
        main.write_text(_NO_EXTENSIONS + source, encoding="utf-8")
        command = [*compiler, "-E", *options, f"-I{standard}", f"-I{root}", str(main)]
        return os.fsdecode(subprocess.check_output(command)).replace("\r", "")


def _parse(text: str) -> list[c_ast.Node]:
    types = "".join(f"typedef int {name};" for name in _STANDARD_TYPES)
    return CParser().parse(types + text).ext[len(_STANDARD_TYPES) :]


def _walk(node: c_ast.Node) -> Iterator[c_ast.Node]:
    yield node
    for child in node:
        yield from _walk(child)


def _is_static(node: c_ast.Node) -> bool:
    return isinstance(node, c_ast.FuncDef) or "static" in getattr(node, "storage", ())


def _is_integer(value: str, enumerators: set[str]) -> bool:
    """Return whether a macro's value is arithmetic on integers and enumerators alone."""
    try:
        [declaration] = _parse(f"int value = ({value});")
    except ParseError:
        return False
    return all(
        isinstance(node, c_ast.BinaryOp)
        or (isinstance(node, c_ast.UnaryOp) and node.op in "+-")
        or (isinstance(node, c_ast.Constant) and node.type.endswith("int"))
        or (isinstance(node, c_ast.ID) and node.name in enumerators)
        for node in _walk(declaration.init)
    )
