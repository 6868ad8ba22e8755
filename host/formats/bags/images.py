"""The pixels of a `sensor_msgs/Image` or `CompressedImage`, in 8-bit RGB at a working size."""

import io
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from aibonav.formats.pictures.frame import Pixels
from aibonav.formats.pictures.picture import reduced_size
from aibonav.native.errors import AibonavError

IMAGE_TYPES = ("sensor_msgs/Image", "sensor_msgs/CompressedImage")

# OpenCV's names state no order of the channels; its own is meant.
_ALIASES = {"8uc1": "mono8", "8uc3": "bgr8", "8uc4": "bgra8", "16uc3": "bgr16", "16uc4": "bgra16"}
_ALIASES |= {"yuv422": "uyvy", "yuv422_yuy2": "yuyv"}
_PLAIN = re.compile(r"(mono|rgba?|bgra?|bayer_(?:rggb|bggr|gbrg|grbg))(8|16)")
_YUV = ("uyvy", "yuyv", "nv12", "nv21")
_DEPTH = re.compile(r"16uc1|32fc1|compresseddepth")
# BT.601 with studio swing, as cv_bridge takes it.
_YUV_TO_RGB = np.array([[1.164, 0, 1.596], [1.164, -0.392, -0.813], [1.164, 2.017, 0]], np.float32)
_YUV_ZERO = np.array([16, 128, 128], np.float32)


def encoding_of(image: Any) -> str:
    name = (image.format if hasattr(image, "format") else image.encoding).lower().strip()
    return _ALIASES.get(name, name)


def is_depth(topic: str, image: Any) -> bool:
    name = encoding_of(image)
    return bool(_DEPTH.search(name)) or ("depth" in topic.lower() and name.startswith("mono16"))


def peak_level(image: Any) -> int:
    """Return a 16-bit picture's highest level, or else 0: many sensors fill only 10 or 12 bits."""
    if "16" not in encoding_of(image):
        return 0
    try:
        return int(
            np.asarray(_opened(image) if hasattr(image, "format") else _samples(image)).max()
        )
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return 0


def decode(name: Path, image: Any, peak: int) -> tuple[Pixels, tuple[int, int]] | None:
    """Return the pixels and the size before their reduction, or None if the message is damaged."""
    try:
        if hasattr(image, "format"):
            return _unpacked(name, image, peak)
        encoding = encoding_of(image)
        if not (_PLAIN.fullmatch(encoding) or encoding in _YUV):
            raise AibonavError(
                f"{name} has the encoding {image.encoding!r}; known are mono, rgb, bgr, rgba, bgra "
                f"and bayer of 8 or 16 bits, and {', '.join(_YUV)}"
            )
        levels = _from_yuv(image) if encoding in _YUV else _samples(image)
        return _reduced(name, levels, encoding, peak)
    except AibonavError:
        raise
    except (OSError, ValueError, SyntaxError, EOFError, Image.DecompressionBombError):
        return None


def _opened(image: Any) -> Image.Image:
    return Image.open(io.BytesIO(image.data), formats=["JPEG", "PNG", "TIFF", "WEBP"])


def _unpacked(name: Path, image: Any, peak: int) -> tuple[Pixels, tuple[int, int]]:
    """The format is a codec's name, or as in `rgb8; jpeg compressed bgr8`."""
    original, _, codec = encoding_of(image).partition(";")
    with _opened(image) as picture:
        whole, size = picture.size, reduced_size(name, picture.size, False)
        if picture.mode.startswith("I") or (picture.mode == "L" and original.startswith("bayer")):
            return _reduced(name, np.asarray(picture)[..., None], original, peak)
        drafted = picture.draft(None, size)  # a JPEG decodes at up to an eighth of its size
        pixels = np.array(
            picture.convert("RGB").resize(size, Image.Resampling.BOX, drafted and drafted[1])
        )
    # OpenCV's encoder takes every picture for BGR, so one that was RGB has red and blue swapped.
    return (pixels[..., ::-1].copy() if "compressed rgb" in codec else pixels), whole


def _rows(image: Any, count: int, size: int) -> NDArray[np.uint8]:
    """Return so many rows of so many bytes, without their padding. Some drivers misstate `step`."""
    data = np.frombuffer(image.data, np.uint8)
    if not count * size:
        raise ValueError("an empty picture")
    step = size if len(data) == count * size else max(image.step, size)
    return data[: count * step].reshape(count, step)[:, :size]


def _samples(image: Any) -> NDArray[np.unsignedinteger]:
    if not (match := _PLAIN.fullmatch(encoding_of(image))):
        raise ValueError("no plain encoding")
    channels = len(match[1]) if match[1].startswith(("rgb", "bgr")) else 1
    kind = np.dtype(f"{'>' if image.is_bigendian else '<'}u{int(match[2]) // 8}")
    rows = _rows(image, image.height, image.width * channels * kind.itemsize)
    return rows.view(kind).reshape(image.height, image.width, channels)


def _from_yuv(image: Any) -> Pixels:
    encoding, height = encoding_of(image), image.height
    if encoding.startswith("nv"):
        rows = _rows(image, height * 3 // 2, image.width)
        luma, chroma = rows[:height], rows[height:].repeat(2, axis=0)
    else:
        rows, first = _rows(image, height, 2 * image.width), encoding.index("y")
        luma, chroma = rows[:, first::2], rows[:, 1 - first :: 2]
    u, v = (chroma[:, start::2].repeat(2, axis=1) for start in (0, 1))
    levels = np.dstack([luma, v, u] if encoding == "nv21" else [luma, u, v]) - _YUV_ZERO
    return (levels @ _YUV_TO_RGB.T).round().clip(0, 255).astype(np.uint8)


def _reduced(
    name: Path, levels: NDArray[np.integer], encoding: str, peak: int
) -> tuple[Pixels, tuple[int, int]]:
    whole = levels.shape[1], levels.shape[0]
    size = reduced_size(name, whole, False)
    if levels.itemsize > 1:
        levels = np.minimum(levels >> max(peak.bit_length() - 8, 0), 255).astype(np.uint8)
    if encoding.startswith("bayer"):
        levels = _demosaiced(levels[..., 0], encoding.removeprefix("bayer_")[:4])
    elif encoding.startswith("bgr"):
        levels = levels[..., 2::-1]
    picture = Image.fromarray(levels[..., 0] if levels.shape[2] == 1 else levels[..., :3])
    return np.array(picture.resize(size, Image.Resampling.BOX).convert("RGB")), whole


def _demosaiced(mosaic: NDArray[np.integer], pattern: str) -> Pixels:
    """Bilinear: each colour is the weighted mean of its samples among the nine nearest."""
    height, width = mosaic.shape
    planes = np.zeros((height, width, 3), np.uint16)
    for index, colour in enumerate(pattern):
        cells = np.s_[index // 2 :: 2, index % 2 :: 2]
        planes[..., "rgb".index(colour)][cells] = mosaic[cells]
    sums = np.pad(planes, [(1, 1), (1, 1), (0, 0)], "reflect")
    sums = sums[:-2] + 2 * sums[1:-1] + sums[2:]
    sums = sums[:, :-2] + 2 * sums[:, 1:-1] + sums[:, 2:]
    return (sums >> np.array([2, 3, 2], np.uint16)).astype(np.uint8)  # green has twice the samples
