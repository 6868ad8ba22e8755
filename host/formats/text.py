"""Text and TOML files as people's editors save them, within stated sizes."""

import codecs
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from aibonav.inputs import note_inputs
from aibonav.native.errors import AibonavError

MEGABYTE = 1 << 20
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_bytes(path: Path, limit: int) -> bytes:
    """Return a file's content; one of more than `limit` bytes is refused."""
    note_inputs(path)
    if path.stat().st_size <= limit:
        with path.open("rb") as file:
            # A pipe or a device reports no size.
            content = file.read() if path.is_file() else file.read(limit + 1)
        if len(content) <= limit:
            return content
    raise AibonavError(f"{path} is larger than the limit of {limit / MEGABYTE:.3g} MB")


def read_text(path: Path, limit: int = MEGABYTE) -> str:
    """Return the text of a UTF-8, -16, -32 or Windows-1252 file, with \\n between its lines."""
    return decode(read_bytes(path, limit), str(path))


def decode(content: bytes, name: str) -> str:
    """As `read_text`, for bytes already read; `name` is for the error."""
    encoding = _wide_encoding(content)
    try:
        text = content.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError:
        if encoding:
            raise AibonavError(f"{name} is cut short, or not a text file") from None
        text = content.decode("cp1252", errors="replace")
    text = text.rstrip("\0\x1a")  # padding, and the end mark of DOS
    if "\0" in text:
        raise AibonavError(f"{name} is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def lines_of(text: str) -> Iterator[str]:
    """Yield a text's lines without holding them all, which would take several times its size."""
    start = 0
    while (end := text.find("\n", start + MEGABYTE)) >= 0:
        yield from text[start:end].split("\n")
        start = end + 1
    yield from text[start:].split("\n")


def read_toml(path: Path, limit: int = MEGABYTE) -> dict[str, Any]:
    text = read_text(path, limit)
    try:
        return tomllib.loads(text)
    except ValueError as error:
        raise AibonavError(f"{path} is not valid TOML: {error}") from None
    except RecursionError:
        raise AibonavError(f"{path} is not valid TOML: it is nested too deeply") from None


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    even, odd = content[0:16:2], content[1:16:2]
    if odd and all(even) and not any(odd):
        return "utf-16-le"
    if odd and all(odd) and not any(even):
        return "utf-16-be"
    return None
