"""Output that appears whole or not at all, so that a failed run leaves the old file in place."""

import codecs
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from aibonav.inputs import check_output
from aibonav.native.errors import AibonavError

# An `errors=` handler for text that may hold a file name which is not UTF-8.
ESCAPE = "aibonav.escape"


def _escape(error: UnicodeError) -> tuple[str, int]:
    """Python holds an undecodable byte of a name as a lone surrogate; show it as that byte."""
    assert isinstance(error, UnicodeEncodeError)
    text = error.object[error.start : error.end].encode("unicode_escape").decode()
    return text.replace("\\udc", "\\x"), error.end


codecs.register_error(ESCAPE, _escape)


def printable(text: str) -> str:
    return text.encode(errors=ESCAPE).decode()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path, with the same suffix, that replaces `path` if the block succeeds."""
    if path.is_dir():
        raise AibonavError(f"{path} is a folder; name a file to write")
    if path.exists() and not path.is_file():
        yield path  # a device or a pipe cannot be replaced
        return
    check_output(path)
    target = path.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".part-{secrets.token_hex(4)}{path.suffix}")
    try:
        yield scratch
        with scratch.open("r+b") as written:
            os.fsync(written.fileno())
        scratch.replace(target)
    except OSError as error:
        if error.filename in (None, str(scratch)):
            error.filename = str(path)
        raise
    finally:
        scratch.unlink(missing_ok=True)


def write_output(path: Path, content: str | bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode(errors=ESCAPE) if isinstance(content, str) else content)


def check_folder(path: Path) -> None:
    """Refuse, before long work, a folder that could not be made or written."""
    nearest = next(place for place in (path, *path.absolute().parents) if place.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise AibonavError(f"cannot write in {path}: {nearest} is no folder that may be written")


def spreadsheet_text(text: str) -> str:
    """Return a CSV cell that a spreadsheet shows as text instead of running it as a formula."""
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return "'" + text if is_formula else text
