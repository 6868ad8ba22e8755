"""A log as MCAP, in JSON messages under Foxglove's schema names. Time counts from boot."""

import base64
import heapq
import io
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mcap.writer import Writer

from aibonav.formats.logs import timeline
from aibonav.formats.logs.frames import pictures, to_image
from aibonav.formats.logs.reader import Log
from aibonav.outputs import replacing

Message = dict[str, Any]
_LEVELS = {timeline.NOTE: 2, timeline.WARNING: 3, timeline.FAULT: 4}  # foxglove.LogLevel
_PLAIN_KINDS = ("goal", "beacon", "sighting", "scene", "timing", "battery", "drops")
_JSON_TYPES = {bool: "boolean", int: "integer", float: "number", str: "string"}


@dataclass(frozen=True)
class _Topic:
    name: str
    schema: str
    messages: Iterator[tuple[float, Message]]

    def stamped(self) -> Iterator[tuple[int, "_Topic", Message]]:
        for time_s, message in self.messages:
            time_ns = round(time_s * 1000) * 1_000_000
            seconds, nanoseconds = divmod(time_ns, 1_000_000_000)
            yield time_ns, self, {"timestamp": {"sec": seconds, "nsec": nanoseconds}, **message}


def write_mcap(log: Log, path: Path) -> None:
    in_order = heapq.merge(*(topic.stamped() for topic in _topics(log)), key=lambda each: each[0])
    with replacing(path) as scratch, scratch.open("wb") as file:
        writer = Writer(file)
        writer.start(library="aibonav")
        channels: dict[str, int] = {}
        for time_ns, topic, message in in_order:
            if topic.name not in channels:
                described = json.dumps({"title": topic.schema, **_schema_of(message)}).encode()
                schema = writer.register_schema(topic.schema, "jsonschema", described)
                channels[topic.name] = writer.register_channel(topic.name, "json", schema)
            data = json.dumps(message, default=_as_base64).encode()
            writer.add_message(channels[topic.name], time_ns, data, time_ns)
        writer.finish()


def _topics(log: Log) -> list[_Topic]:
    return [
        _Topic("/pose", "foxglove.PoseInFrame", _poses(log, "map", "")),
        _Topic("/odometry", "foxglove.PoseInFrame", _poses(log, "odom", "odom_")),
        _Topic("/tf", "foxglove.FrameTransform", _transforms(log)),
        _Topic("/events", "foxglove.Log", _events(log)),
        _Topic("/camera", "foxglove.CompressedImage", _images(log)),
        _Topic("/estimate", "aibonav.estimate", _plain(log, "pose")),
        *(_Topic(f"/{kind}", f"aibonav.{kind}", _plain(log, kind)) for kind in _PLAIN_KINDS),
    ]


def _placement(row: Message, prefix: str) -> tuple[Message, Message]:
    half = row[prefix + "heading_rad"] / 2
    position = {"x": row[prefix + "x_m"], "y": row[prefix + "y_m"], "z": 0.0}
    return position, {"x": 0.0, "y": 0.0, "z": math.sin(half), "w": math.cos(half)}


def _poses(log: Log, frame: str, prefix: str) -> Iterator[tuple[float, Message]]:
    for row in log.rows("pose"):
        position, orientation = _placement(row, prefix)
        yield (
            row["time_s"],
            {"frame_id": frame, "pose": {"position": position, "orientation": orientation}},
        )


def _transforms(log: Log) -> Iterator[tuple[float, Message]]:
    frames = {"parent_frame_id": "map", "child_frame_id": "base_link"}
    for row in log.rows("pose"):
        translation, rotation = _placement(row, "")
        yield row["time_s"], {**frames, "translation": translation, "rotation": rotation}


def _events(log: Log) -> Iterator[tuple[float, Message]]:
    for moment in timeline.moments(log):
        message = {"level": _LEVELS[moment.severity], "message": moment.words, "name": moment.name}
        yield moment.time_s, {**message, "file": "", "line": 0}


def _images(log: Log) -> Iterator[tuple[float, Message]]:
    for picture in pictures(log):
        png = io.BytesIO()
        to_image(picture).save(png, "png", compress_level=3)
        yield picture["time_s"], {"frame_id": "camera", "data": png.getvalue(), "format": "png"}


def _plain(log: Log, kind: str) -> Iterator[tuple[float, Message]]:
    for row in log.rows(kind):
        yield row.pop("time_s"), row


def _as_base64(data: bytes) -> str:
    return base64.b64encode(data).decode()


def _schema_of(value: Any) -> Message:
    """Every message of a topic has the same shape, so the first gives the JSON schema."""
    if isinstance(value, dict):
        return {"type": "object", "properties": {key: _schema_of(value[key]) for key in value}}
    if isinstance(value, bytes):
        return {"type": "string", "contentEncoding": "base64"}
    return {"type": _JSON_TYPES[type(value)]}
