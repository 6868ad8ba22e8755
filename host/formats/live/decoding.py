"""Opens a live source through FFmpeg, with as little buffering as it allows."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from fractions import Fraction
from pathlib import Path

import av
from av.container import InputContainer

from aibonav.formats.live.addresses import SCHEMES, Address, Mode
from aibonav.formats.pictures.picture import reduced_size
from aibonav.formats.pictures.video import CONTAINERS
from aibonav.native.errors import AibonavError

SILENCE_S = 10  # a stream that sends nothing for so long has gone
# Series of bare pictures. FFmpeg makes up their stamps, as if at 25 a second.
_UNSTAMPED = "rawvideo,mjpeg,mpjpeg,jpeg_pipe,png_pipe,ppm_pipe,pgm_pipe,bmp_pipe,h264,hevc,m4v"
# FFmpeg would study a stream for five seconds before it gave the first frame.
_QUICK_START = {"analyzeduration": "100000", "fpsprobesize": "0"}
# By their first bytes. To tell these itself, FFmpeg may wait for a megabyte.
_BARE_PICTURES = {b"\xff\xd8": "mjpeg", b"P5": "pgm_pipe", b"P6": "ppm_pipe"}
_MOST_DAMAGED = 300  # packets in a row: ten seconds, in which any stream has a keyframe
_NO_VIDEO = (errno.EINVAL, errno.EIO)  # a format that is not taken, and a page that ends
_CAMERA_FORMATS = {"linux": "v4l2", "darwin": "avfoundation", "win32": "dshow"}
_COMPRESSED_MODES = ("mjpeg", "h264")


class Decoder:
    def __init__(self, address: Address, mode: Mode) -> None:
        self._address, self._mode = address, mode
        self.damaged = 0
        self.stretch: Fraction | int = 1  # a pixel's width over its height
        if mode.size:
            reduced_size(Path(address.label), mode.size, False)
        if mode.pixel_format and not (
            address.kind == "camera" and mode.pixel_format in _COMPRESSED_MODES
        ):
            _check_pixel_format(mode.pixel_format)
        self.is_raw = address.kind != "camera" and mode.size is not None
        if mode.pixel_format and not self.is_raw and address.kind != "camera":
            raise AibonavError("--pixel-format is for raw frames, which need --size too")

    def frames(self) -> Iterator[tuple[av.VideoFrame, float | None]]:
        """Each with its stamp in seconds, where the source has true ones."""
        with self._opened() as container:
            if not container.streams.video:
                raise AibonavError(f"{self._address.label} holds no pictures")
            stream, in_a_row = container.streams.video[0], 0
            stream.thread_type = "SLICE"  # a thread for each frame would hold as many back
            self.stretch = stream.sample_aspect_ratio or 1
            is_stamped = container.format.name not in _UNSTAMPED.split(",")
            for packet in container.demux(stream):
                try:
                    decoded = stream.decode(packet)
                except av.FFmpegError:
                    self.damaged, in_a_row = self.damaged + 1, in_a_row + 1
                    if in_a_row > _MOST_DAMAGED:
                        raise
                    continue
                for frame in decoded:
                    in_a_row = 0
                    yield frame, frame.time if is_stamped else None

    @contextmanager
    def _opened(self) -> Iterator[InputContainer]:
        is_open = False
        try:
            with ExitStack() as cleanup:
                container = cleanup.enter_context(self._open(cleanup))
                is_open = True
                yield container
        except (av.FFmpegError, OSError) as error:
            # HTTP can end a stream of no stated length only by closing, which FFmpeg takes amiss.
            if is_open and self._address.kind == "stream" and error.errno == errno.EIO:
                return
            raise AibonavError(self._explain(error, is_open)) from None

    def _open(self, cleanup: ExitStack) -> InputContainer:
        kind, target, mode = self._address.kind, self._address.target, self._mode
        if kind == "camera":
            name, form, options = camera_request(target, mode, sys.platform)
            return av.open(name, "r", form, container_options=options | _QUICK_START)
        # As for files, no playlist: it could name any file or address.
        options = _QUICK_START | {"format_whitelist": f"{CONTAINERS},{_UNSTAMPED},rtsp,rtp"}
        if mode.size:
            options["video_size"] = "{}x{}".format(*mode.size)
            options["pixel_format"] = mode.pixel_format or "rgb24"
        raw = "rawvideo" if self.is_raw else None
        if kind == "stream":
            options |= {"protocol_whitelist": ",".join([*SCHEMES, "tls", "httpproxy"])}
            options |= {"rtsp_flags": "prefer_tcp"}
            return av.open(target, "r", raw, options, timeout=SILENCE_S, metadata_errors="ignore")
        if target == "-":
            descriptor = sys.stdin.fileno()
        else:
            descriptor = os.open(target, os.O_RDONLY)
            cleanup.callback(os.close, descriptor)
        options["protocol_whitelist"] = "none"
        pipe = _Pipe(descriptor)
        known = raw or _BARE_PICTURES.get(pipe.start)
        return av.open(pipe, "r", known, options, metadata_errors="ignore")

    def _explain(self, error: av.FFmpegError | OSError, is_open: bool) -> str:
        """Only the error's reason is told, since its whole text holds a URL's password."""
        kind, label = self._address.kind, self._address.label
        if isinstance(error, av.ExitError):
            return f"{label} has sent nothing for {SILENCE_S} s"
        if is_open:
            return f"{label} broke off: {error.strerror}"
        if kind == "camera":
            return (
                f"cannot open {label}: {error.strerror}; is it plugged in and free, and has it "
                "this --size, --pixel-format and --fps?"
            )
        if isinstance(error, av.InvalidDataError | av.EOFError) or error.errno in _NO_VIDEO:
            advice = (
                "for raw frames, give --size" if kind == "pipe" else "give the stream's own URL"
            )
            return f"{label} is no video of a known kind; {advice}"
        return f"cannot open {label}: {error.strerror}"


def camera_request(target: str, mode: Mode, platform: str) -> tuple[str, str, dict[str, str]]:
    """FFmpeg's name, format and options for a camera's number, name or device."""
    form = _CAMERA_FORMATS.get(platform, "v4l2")
    options = {"framerate": f"{mode.fps:g}"} if mode.fps else {}
    if mode.size:
        options["video_size"] = "{}x{}".format(*mode.size)
    if mode.pixel_format:
        options["input_format" if form == "v4l2" else "pixel_format"] = mode.pixel_format
    if form == "avfoundation":  # its own default, 29.97 a second, is one that few cameras offer
        return f"{target}:none", form, {"framerate": "30"} | options
    if form == "dshow":
        if target.isdigit():
            raise AibonavError('on Windows, name the camera, as in "camera:Integrated Webcam"')
        return f"video={target}", form, options
    return f"/dev/video{target}" if target.isdigit() else target, form, options


def _check_pixel_format(name: str) -> None:
    try:
        av.VideoFormat(name)
    except ValueError:
        raise AibonavError(
            f"unknown pixel format {name!r}; FFmpeg's names are taken, such as rgb24, bgr24, gray, "
            "yuyv422, yuv420p, nv12 and rgb565le"
        ) from None


class _Pipe:
    """Gives what has arrived. A buffered file would wait for more, and hold a lock at exit."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self.start = self._unread = os.read(descriptor, 2)

    def read(self, size: int) -> bytes:
        unread, self._unread = self._unread, b""
        return unread or os.read(self._descriptor, size)
