"""What a push and a key would write to a stick, worked out on a copy of its store."""

import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path

from aibonav.aibo.link.items import read_items
from aibonav.aibo.link.push import push_to_stick
from aibonav.aibo.stick.layout import DATA_FOLDER, on_stick
from aibonav.aibo.stick.store import Store


def planned_files(stick: Path, paths: Iterable[Path]) -> dict[str, bytes]:
    """Return the files to write, by their path on the stick. A stick without a key gets one."""
    items = read_items(paths)
    old = {path.name.upper(): path for path in on_stick(stick, DATA_FOLDER).glob("*.[ABab]")}
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch, DATA_FOLDER)
        copy.mkdir(parents=True)
        for name, path in old.items():
            shutil.copyfile(path, copy / name)
        push_to_stick(Path(scratch), items)
        Store(Path(scratch)).ensure_key()
        new = {path.name: path.read_bytes() for path in sorted(copy.iterdir())}
    return {
        f"{DATA_FOLDER}/{name}": content
        for name, content in new.items()
        if name not in old or old[name].read_bytes() != content
    }
