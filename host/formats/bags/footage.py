"""Reads one camera's pictures from a ROS 1 or ROS 2 bag, with its lens, mount and odometry."""

from collections.abc import Iterator
from itertools import islice, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from aibonav.formats.bags.camera_info import INFO_TYPE, Infos, add_info, camera_space, recorded_lens
from aibonav.formats.bags.camera_poses import camera_poses
from aibonav.formats.bags.choices import Choices, current_choices
from aibonav.formats.bags.clocks import Clock, stamp_of
from aibonav.formats.bags.files import bag_files
from aibonav.formats.bags.images import IMAGE_TYPES, decode, encoding_of, is_depth, peak_level
from aibonav.formats.bags.reader import Bag, open_bag
from aibonav.formats.bags.rig import Frames
from aibonav.formats.bags.transforms import frame_name
from aibonav.formats.pictures.camera import Camera
from aibonav.formats.pictures.frame import Frame, Source
from aibonav.inputs import report_unread
from aibonav.native.errors import AibonavError

_PEAK_PICTURES = 8  # of 16-bit pictures, one in so many is searched for the highest level
_WHOLE = 0.9  # the share of the longest or fullest stream that is as good as all of it
_COMPARED, _SAME_VIEW = 8, 0.8  # pictures, and the correlation of two from a camera at rest
_LESSER_WORDS = ("rear", "back", "right", "debug", "infra", "/ir/")


class Footage(NamedTuple):
    source: Source
    camera: Camera | None  # by its camera_info


class _Stream:
    """The pictures of one topic and frame, without their pixels."""

    def __init__(self, topic: str, frame: str, first: Any) -> None:
        self.topic, self.frame = topic, frame
        self.is_grey, self.is_raw = "mono" in encoding_of(first), hasattr(first, "encoding")
        self.stamps: list[float] = []
        self.recorded: list[float] = []
        self.peak = 0

    def add(self, image: Any, recorded: float) -> None:
        if len(self.stamps) % _PEAK_PICTURES == 0:
            self.peak = max(self.peak, peak_level(image))
        self.stamps.append(stamp_of(image.header))
        self.recorded.append(recorded)

    def images(self, bag: Bag) -> Iterator[Any]:
        for topic, _, image in bag.messages([self.topic]):
            if frame_name(image.header.frame_id) == self.frame and not is_depth(topic, image):
                yield image

    def __str__(self) -> str:
        return f"{self.topic} (frame {self.frame!r})"


def open_footage(path: Path) -> Footage:
    choices = current_choices()
    if path not in choices.opened:
        choices.opened[path] = _footage(path, choices)
    return choices.opened[path]


def _footage(path: Path, choices: Choices) -> Footage:
    with open_bag(path) as bag:
        (streams, infos), frames = _streams(bag, choices), Frames(bag, choices.odom_topic)
        stream = _chosen(bag, streams, frames)
        name = Path(f"{path}: {stream.topic}")
        decoded = (decode(name, image, stream.peak) for image in stream.images(bag))
        if (first := next(filter(None, decoded), None)) is None:
            raise AibonavError(f"{name} has no picture that can be decoded")
    stamps, recorded = np.array(stream.stamps), np.array(stream.recorded)
    clock = Clock(stream.topic, stamps, recorded, bag.warn, choices.clock)
    rig = frames.rig(stream.topic, stream.frame, clock)
    columns = {"time_s": clock.times} | camera_poses(
        rig, stream.frame, clock.times, bag.warn, lambda: _view_changes(path, stream)
    )
    camera = recorded_lens(bag, infos, stream.topic, stream.frame, first[1])
    for warning in bag.warnings:
        report_unread(warning.replace(", and --mount overrides it", ""))  # that flag is a laser's

    def read() -> Iterator[Frame]:
        is_whole = True
        with open_bag(path) as again:
            # A bag that is still being recorded has more pictures by now.
            for row, image in zip(range(len(stamps)), stream.images(again), strict=False):
                if picture := decode(name, image, stream.peak):
                    own = {key: _plain(values[row]) for key, values in columns.items()}
                    yield Frame(picture[0], f"{stream.topic} {row + 1}", **own)
                elif is_whole:
                    is_whole = False
                    report_unread(f"{name}: damaged pictures are left out, first number {row + 1}")

    return Footage(Source(path, len(stamps), tuple(bag_files(path)[0]), read), camera)


def _view_changes(path: Path, stream: _Stream) -> bool:
    """Whether most of a few pictures, from start to end, are unlike the one before."""
    with open_bag(path) as bag:
        images = islice(stream.images(bag), 0, None, 1 + len(stream.stamps) // _COMPARED)
        pictures = [one[0] for image in images if (one := decode(path, image, stream.peak))]
    greys = [picture.mean(axis=2) - picture.mean() for picture in pictures]
    unlike = [
        a.shape != b.shape or np.vdot(a, b) < _SAME_VIEW * np.linalg.norm(a) * np.linalg.norm(b)
        for a, b in pairwise(greys)
    ]
    return 2 * sum(unlike) > len(unlike)


def _plain(value: Any) -> Any:
    return tuple(value.tolist()) if value.ndim else float(value)


def _streams(bag: Bag, choices: Choices) -> tuple[list[_Stream], Infos]:
    topics = bag.topics_of(*IMAGE_TYPES)
    if not topics:
        raise AibonavError(f"{bag.path} has no topic of type {' or '.join(IMAGE_TYPES)}")
    if choices.image_topic is not None:
        topics = [bag.named(choices.image_topic, *IMAGE_TYPES)]
    streams: dict[tuple[str, str], _Stream] = {}
    infos: Infos = {}
    for topic, recorded, message in bag.messages([*topics, *bag.topics_of(INFO_TYPE)]):
        if topic not in topics:
            add_info(infos, topic, message)
        elif not is_depth(topic, message):
            if (key := (topic, frame_name(message.header.frame_id))) not in streams:
                streams[key] = _Stream(*key, message)
            streams[key].add(message, recorded)
    if not streams:
        raise AibonavError(f"{bag.path} has only depths or damaged messages in {', '.join(topics)}")
    wanted = choices.image_frame
    if found := [one for one in streams.values() if not wanted or one.frame == frame_name(wanted)]:
        return found, infos
    known = ", ".join(map(str, streams.values()))
    raise AibonavError(f"{bag.path} has no picture in the frame {wanted!r}; it has {known}")


def _chosen(bag: Bag, streams: list[_Stream], frames: Frames) -> _Stream:
    """Any camera of one robot gives its path. Between robots, only the user can choose."""
    longest = max(one.recorded[-1] - one.recorded[0] for one in streams)
    fullest = max(len(one.stamps) for one in streams)

    def merit(one: _Stream) -> tuple[bool, ...]:
        lasts = one.recorded[-1] - one.recorded[0] >= _WHOLE * longest
        is_lesser = any(word in str(one).lower() for word in _LESSER_WORDS)
        is_full = len(one.stamps) >= _WHOLE * fullest
        return lasts, not is_lesser, not one.is_grey, is_full, one.is_raw

    best = max(sorted(streams, key=str), key=merit)
    # One camera's pictures often come raw, compressed and rectified.
    if len({(camera_space(one.topic), one.frame) for one in streams}) == 1:
        return best
    is_by_topic = len({one.topic for one in streams}) == len(streams)
    names = ", ".join(sorted(one.topic if is_by_topic else str(one) for one in streams))
    flag = "--image-topic" if is_by_topic else "--image-frame"
    if len({frames.robot_of(one.topic, one.frame) for one in streams}) > 1:
        raise AibonavError(f"{bag.path} has {names}; choose one with {flag}")
    bag.warn(f"of the cameras {names}, only {best} is used; {flag} chooses another")
    return best
