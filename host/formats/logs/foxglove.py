"""A log as MCAP, in JSON messages under Foxglove's schema names. Time counts from boot."""

import base64
import cmath
import heapq
import io
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from mcap.writer import Writer

from aibonav.formats.logs import timeline
from aibonav.formats.logs.frames import pictures, to_image
from aibonav.formats.logs.reader import Log
from aibonav.formats.pictures.camera_file import read_camera
from aibonav.formats.pictures.geometry import rotation
from aibonav.outputs import replacing

Message = dict[str, Any]
_LEVELS = {timeline.NOTE: 2, timeline.WARNING: 3, timeline.FAULT: 4}  # foxglove.LogLevel
_PLAIN_KINDS = ("goal", "beacon", "sighting", "scene", "timing", "battery", "drops")
_CAMERA_HEIGHT_M = 0.2  # about that of a walking ERS-7; a log does not hold it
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
        _Topic("/tf", "foxglove.FrameTransform", _body_transforms(log)),
        _Topic("/tf", "foxglove.FrameTransform", _camera_transforms(log)),
        _Topic("/events", "foxglove.Log", _events(log)),
        _Topic("/camera", "foxglove.CompressedImage", _images(log)),
        _Topic("/camera_info", "foxglove.CameraCalibration", _calibrations(log)),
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


def _transform(parent: str, child: str, placement: tuple[Message, Message]) -> Message:
    frames = {"parent_frame_id": parent, "child_frame_id": child}
    return {**frames, "translation": placement[0], "rotation": placement[1]}


def _body_transforms(log: Log) -> Iterator[tuple[float, Message]]:
    """As in ROS, odometry places the body, and the estimate corrects the odometry's frame."""
    for row in log.rows("pose"):
        turn = row["heading_rad"] - row["odom_heading_rad"]
        driven = complex(row["odom_x_m"], row["odom_y_m"]) * cmath.rect(1, turn)
        origin = {"x_m": row["x_m"] - driven.real, "y_m": row["y_m"] - driven.imag}
        correction = _placement({**origin, "heading_rad": turn}, "")
        yield row["time_s"], _transform("map", "odom", correction)
        yield row["time_s"], _transform("odom", "base_link", _placement(row, "odom_"))


def _camera_transforms(log: Log) -> Iterator[tuple[float, Message]]:
    """The camera's frame is an optical one: x right, y down and z ahead."""
    for row in pictures(log):
        from scipy.spatial.transform import Rotation  # slow to load, and few logs hold pictures

        ahead, left, up = rotation([row["pan_rad"], row["tilt_rad"], row["roll_rad"]]).T
        turn = Rotation.from_matrix(np.column_stack([-left, -up, ahead])).as_quat().tolist()
        place = {"x": row["camera_x_m"], "y": row["camera_y_m"], "z": _CAMERA_HEIGHT_M}
        placement = place, dict(zip("xyzw", turn, strict=True))
        yield row["time_s"], _transform("odom", "base_link", _placement(row, "odom_"))
        yield row["time_s"], _transform("base_link", "camera", placement)


def _calibrations(log: Log) -> Iterator[tuple[float, Message]]:
    """The ERS-7's nominal lens, which lets Foxglove place each picture in the room."""
    camera = read_camera("ers7")
    for row in pictures(log):
        width, height = int(row["width"]), int(row["height"])
        focal = camera.focal(width)
        matrix = np.array([[focal, 0, (width - 1) / 2], [0, focal, (height - 1) / 2], [0, 0, 1]])
        arrays = {"D": np.zeros(5), "K": matrix, "R": np.eye(3), "P": matrix @ np.eye(3, 4)}
        message = {"frame_id": "camera", "width": width, "height": height}
        lists = {name: values.ravel().tolist() for name, values in arrays.items()}
        yield row["time_s"], {**message, "distortion_model": "plumb_bob", **lists}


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
    if isinstance(value, list):
        return {"type": "array", "items": _schema_of(value[0])}
    if isinstance(value, bytes):
        return {"type": "string", "contentEncoding": "base64"}
    return {"type": _JSON_TYPES[type(value)]}
