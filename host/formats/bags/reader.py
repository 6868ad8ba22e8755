"""Opens a bag of any storage, whole or killed, and yields its messages."""

import shutil
import sqlite3
import tempfile
from collections.abc import Collection, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import zstandard
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from aibonav.formats.bags.files import METADATA, ROS1, ZSTD, bag_files, storage_of
from aibonav.formats.bags.salvage import Record, salvaged, unpacked
from aibonav.inputs import note_inputs
from aibonav.native.errors import AibonavError

TRANSFORM_TYPES = ("tf2_msgs/TFMessage", "tf/tfMessage")


class Message(NamedTuple):
    topic: str
    recorded: float  # the recorder's time, in seconds
    content: Any


def topic_name(name: str) -> str:
    return "/" + name.strip("/")


def _type_name(name: str) -> str:
    return name.replace("/msg/", "/")


@cache
def _decoder(is_ros1: bool) -> Any:
    """Only standard types are read, so a bag's own definitions, which may be lost, are not used."""
    store = get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.LATEST)
    if not is_ros1:
        return store.deserialize_cdr
    for name in TRANSFORM_TYPES:
        fields = "geometry_msgs/TransformStamped[] transforms"
        store.register(get_types_from_msg(fields, name.replace("/", "/msg/")))
    return store.deserialize_ros1


class _Part:
    """One file of a bag. It is read through its index if it has one."""

    def __init__(self, path: Path, stack: ExitStack) -> None:
        self._path = _readable_form(path, stack)
        self.storage = storage_of(self._path) or b""
        self._reader: Any = None
        try:
            kind: Any = rosbag1.Reader if self.storage == ROS1 else rosbag2.Reader
            self._reader = stack.enter_context(kind(self._path))
            pairs = {(one.topic, one.msgtype) for one in self._reader.connections if one.msgcount}
        except MemoryError:
            raise
        except Exception:  # each of the storage layers has errors of its own
            pairs = {record[:2] for record in salvaged(self._path, self.storage)}
        self.topics = {topic_name(topic): _type_name(kind) for topic, kind in sorted(pairs)}
        self.is_cut = self._reader is None and not _looks_whole(self._path)

    def records(self, topics: Collection[str]) -> Iterator[Record]:
        if self._reader is None:
            found = salvaged(self._path, self.storage)
            yield from (record for record in found if topic_name(record.topic) in topics)
        elif links := [one for one in self._reader.connections if topic_name(one.topic) in topics]:
            for link, nanoseconds, data in self._reader.messages(links):
                yield Record(link.topic, link.msgtype, nanoseconds, data)


def _looks_whole(path: Path) -> bool:
    """An MCAP file ends as it begins, and an SQLite file begins with its size."""
    with path.open("rb") as file:
        if len(head := file.read(32)) < 32:
            return False
        size = file.seek(-8, 2) + 8
        stated = int.from_bytes(head[16:18], "big") * int.from_bytes(head[28:32], "big")
        return file.read() == head[:8] or size == stated


def _readable_form(path: Path, stack: ExitStack) -> Path:
    """Unpack a compressed file, or merge a database with its journal, in a scratch folder."""
    sidecars = [path.with_name(path.name + suffix) for suffix in ("-wal", "-journal")]
    journals = [file for file in sidecars if file.is_file() and file.stat().st_size]
    note_inputs(path, *journals)
    if storage_of(path) != ZSTD and not journals:
        return path
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    if not journals:
        with path.open("rb") as packed, (folder / path.stem).open("wb") as plain:
            zstandard.ZstdDecompressor().copy_stream(packed, plain)
        return folder / path.stem
    for file in (path, *journals):
        shutil.copyfile(file, folder / file.name)
    try:
        with closing(sqlite3.connect(folder / path.name)) as database:
            database.execute("PRAGMA journal_mode=DELETE")
    except sqlite3.DatabaseError:
        return path
    return folder / path.name


class Bag:
    """`topics` has each topic's type, such as `sensor_msgs/Image`. Readers add to `warnings`."""

    def __init__(self, path: Path, stack: ExitStack) -> None:
        self.path = path
        files, self.warnings = bag_files(path)
        note_inputs(files[0].with_name(METADATA))
        self._parts = [_Part(file, stack) for file in files]
        self.topics = {name: kind for part in self._parts for name, kind in part.topics.items()}
        cut = [file for file, part in zip(files, self._parts, strict=True) if part.is_cut]
        if cut and not self.topics:
            raise AibonavError(f"{path} cannot be read as a ROS bag: it has no whole message")
        for file in cut:
            self.warn(f"{file.name} was not closed, or is cut short; it is read as far as it goes")

    def warn(self, text: str) -> None:
        if (warning := f"{self.path}: {text}") not in self.warnings:
            self.warnings.append(warning)

    def topics_of(self, *types: str) -> list[str]:
        return sorted(name for name, kind in self.topics.items() if kind in types)

    def named(self, topic: str, *types: str) -> str:
        """Return the full name of a topic that the user asked for."""
        if topic_name(topic) not in (known := self.topics_of(*types)):
            raise AibonavError(
                f"{self.path} has no {' or '.join(types)} topic {topic!r}; "
                f"it has {', '.join(known) or 'none'}"
            )
        return topic_name(topic)

    def messages(self, topics: Collection[str]) -> Iterator[Message]:
        """Yield the messages of these topics, in the order of their recording."""
        damaged = 0
        for is_ros1, (topic, kind, nanoseconds, data) in self._records(topics):
            try:
                if not is_ros1 and data[:4] == ZSTD:
                    data = unpacked(b"zstd", data)
                content = _decoder(is_ros1)(data, _type_name(kind).replace("/", "/msg/"))
            except MemoryError:
                raise
            except Exception:  # the decoders are generated code, which fails in many ways
                damaged += 1
                continue
            yield Message(topic_name(topic), nanoseconds * 1e-9, content)
        if damaged:
            self.warn(f"{damaged} damaged messages of {', '.join(topics)} are left out")

    def _records(self, topics: Collection[str]) -> Iterator[tuple[bool, Record]]:
        with _naming(self.path):
            for part in self._parts:
                for record in part.records(topics):
                    # An MCAP file may hold ROS 1 messages, whose types have no /msg/ in their name.
                    yield part.storage == ROS1 or "/msg/" not in record.type, record


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except AibonavError:
        raise
    except MemoryError:  # a damaged length asks for gigabytes
        raise AibonavError(f"{path} is damaged, or has a part too large for the memory") from None
    except Exception as error:  # each of the storage layers has errors of its own
        raise AibonavError(f"{path} cannot be read as a ROS bag: {error}") from error


@contextmanager
def open_bag(path: Path) -> Iterator[Bag]:
    with ExitStack() as stack:
        with _naming(path):
            bag = Bag(path, stack)
        yield bag
