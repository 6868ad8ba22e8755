"""Reduces our C headers to the declarations that cffi reads, without a compiler."""

import re

from aibonav.native.base.parameters import read_table
from aibonav.native.sources import ROOT

_COMMENT = re.compile(r"/\*.*?\*/|//[^\n]*", re.DOTALL)
_INLINE = re.compile(r"^static inline .*?^}", re.MULTILINE | re.DOTALL)
_FIELDS = re.compile(
    r'#define AN_PARAMETER_FILE "(.+)"\s+#include "native/base/parameter_fields.h"'
)
_INCLUDE = re.compile(r'^#include "(.+)"', re.MULTILINE)
_CONSTANT = re.compile(r"^#define (\w+) +([-+*/<>()\w ]*[\w)]) *$", re.MULTILINE)
_NAME = re.compile(r"\b(?!\d+\b|0x)\w+")  # or a number that is not whole
_DIRECTIVE = re.compile(r"^#.*", re.MULTILINE)


def declarations(header: str, seen: set[str]) -> str:
    """Return the declarations of a header and its includes, but for those in `seen`, which grows.

    Inline functions and macros are left out, except integer constants, whose names join `seen`.
    Conditions are not obeyed.
    """
    if header in seen:
        return ""
    seen.add(header)
    text = (ROOT / header).read_text(encoding="utf-8").replace("\\\n", " ")
    text = _INLINE.sub("", _COMMENT.sub("", text))
    text = _FIELDS.sub(lambda match: _fields(match[1]), text)
    text = _INCLUDE.sub(lambda match: declarations(match[1], seen), text)
    text = _CONSTANT.sub(lambda match: _constant(match[1], match[2], seen), text)
    return _DIRECTIVE.sub("", text)


def _constant(name: str, value: str, seen: set[str]) -> str:
    if not seen.issuperset(_NAME.findall(value)):
        return ""
    seen.add(name)
    return f"enum {{ {name} = {value} }};"


def _fields(table: str) -> str:
    return "\n".join(
        f"{'float' if isinstance(row.default, float) else 'int32_t'} {row.name};"
        for row in read_table(table).rows
    )
