"""A video's frames, upright and reduced, one at a time. Needs the extra `video`."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
from av.container import InputContainer
from av.video.reformatter import VideoReformatter

from aibonav.formats.pictures.frame import Frame, Pixels, Source
from aibonav.formats.pictures.picture import reduced_size
from aibonav.native.errors import AibonavError

# Only containers that hold their own pictures: a playlist could name any file or address.
CONTAINERS = "mov,matroska,avi,mpegts,mpeg,flv,asf,ogg,nut,dv,gif,h264,hevc,m4v,mjpeg,yuv4mpegpipe"


def open_video(path: Path) -> Source:
    with _opened(path) as container:
        count = container.streams.video[0].frames
    return Source(path, count or None, (path,), lambda: _frames(path))


def _frames(path: Path) -> Iterator[Frame]:
    with _opened(path) as container:
        stream, scaler, start = container.streams.video[0], VideoReformatter(), None
        stream.thread_type = "AUTO"
        stretch, rate = stream.sample_aspect_ratio or 1, stream.average_rate or 30
        for index, frame in enumerate(container.decode(stream)):
            time_s = float(index / rate) if frame.time is None else frame.time
            start = time_s if start is None else start
            yield Frame(upright_pixels(frame, scaler, path, stretch), path.name, time_s - start)
        if start is None:
            raise AibonavError(f"{path} holds no frames")


def upright_pixels(
    frame: av.VideoFrame, scaler: VideoReformatter, path: Path, stretch: Fraction | int
) -> Pixels:
    """`stretch` is a pixel's width over its height."""
    is_lying, flip_x, flip_y = _orientation(frame)
    shown = (round(frame.width * stretch), frame.height)
    width, height = reduced_size(path, shown, is_lying)
    small = scaler.reformat(frame, width, height, "rgb24", interpolation="AREA")
    stored = small.to_ndarray().swapaxes(0, int(is_lying))
    return np.array(stored[::flip_y, ::flip_x], np.uint8, order="C")


def _orientation(frame: av.VideoFrame) -> tuple[bool, int, int]:
    """Whether to swap rows and columns, and then the steps of 1 or -1 across and down.

    The display matrix holds mirroring too, which `frame.rotation` takes for half a turn.
    """
    matrix = frame.side_data.get("DISPLAYMATRIX")
    if matrix is None:
        return False, 1, 1
    a, b, _, c, d, *_ = np.frombuffer(bytes(matrix), np.int32).tolist()
    is_lying = abs(b) > abs(a)
    across, down = (c, b) if is_lying else (a, d)
    return is_lying, -1 if across < 0 else 1, -1 if down < 0 else 1


@contextmanager
def _opened(path: Path) -> Iterator[InputContainer]:
    options = {"format_whitelist": CONTAINERS}
    with path.open("rb") as file:
        try:
            with av.open(file, "r", container_options=options, metadata_errors="ignore") as video:
                if not video.streams.video:
                    raise AibonavError(f"{path} holds no pictures")
                yield video
        except (av.FFmpegError, OSError):
            raise AibonavError(
                f"{path} is not a picture or a video of a known kind, or is damaged"
            ) from None
