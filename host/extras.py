"""Names the extra that a missing library belongs to."""

from collections.abc import Iterator
from contextlib import contextmanager

from aibonav.native.errors import AibonavError

_EXTRAS = {
    "av": "video",
    "pillow_heif": "heic",
    "ziglang": "mips",
    "unicorn": "mips",
    "elftools": "mips",
    "rosbags": "ros",
    "lz4": "ros",
    "zstandard": "ros",
    "mcap": "mcap",
    "flask": "cockpit",
    "waitress": "cockpit",
    "werkzeug": "cockpit",
    "dask": "cluster",
    "distributed": "cluster",
}


def needs(extra: str) -> str:
    return f"needs the extra {extra!r}: pip install 'aibonav[{extra}]'"


@contextmanager
def naming_extras() -> Iterator[None]:
    """Turn a failed import of an extra's library into an error that says what to install."""
    try:
        yield
    except ModuleNotFoundError as error:
        library = (error.name or "").partition(".")[0]
        if library not in _EXTRAS:
            raise
        raise AibonavError(f"this {needs(_EXTRAS[library])}") from None
