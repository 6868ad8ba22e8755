"""The keys of this computer's robots: a file for each, named so that a robot can ask for it."""

import hmac
import os
from pathlib import Path

import click

from aibonav.aibo.stick.layout import require_stick
from aibonav.aibo.stick.store import Store
from aibonav.formats.text import read_text
from aibonav.native.errors import AibonavError
from aibonav.outputs import replacing
from aibonav.robot.binding import lib


def key_name(key: bytes) -> bytes:
    return hmac.digest(key, b"name of an aibonav key", "sha256")[: lib.AN_KEY_NAME_BYTES]


def key_path(name: bytes) -> Path:
    folder = os.environ.get("AIBONAV_KEYS") or Path(click.get_app_dir("aibonav"), "keys")
    return Path(folder, f"{name.hex()}.key")


def read_key(path: Path) -> bytes:
    """Read a key file, or the key of a stick's folder."""
    if path.is_dir():
        require_stick(path)
        if key := Store(path).key():
            return key
        raise AibonavError(f"{path} has no key; `aibonav deploy` gives it one")
    text = read_text(path)
    try:
        key = bytes.fromhex(text)
    except ValueError:
        key = b""
    if len(key) != lib.AN_KEY_BYTES:
        raise AibonavError(
            f"{path} is not a key: that is {2 * lib.AN_KEY_BYTES} hexadecimal digits"
        )
    return key


def remember_key(stick: Path) -> Path:
    """Keep a stick's key on this computer, for its user's eyes only, and return where."""
    key = read_key(stick)
    path = key_path(key_name(key))
    with replacing(path) as scratch:
        scratch.touch(0o600)
        scratch.write_text(key.hex() + "\n")
    return path
