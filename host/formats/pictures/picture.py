"""One picture file of any common kind, upright, in 8-bit RGB and at a working size."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import ExifTags, Image, UnidentifiedImageError

from aibonav.extras import naming_extras
from aibonav.formats.pictures.frame import Pixels
from aibonav.native.errors import AibonavError

WORKING_WIDTH = 208
MAX_PIXELS = 160_000_000
MIN_SIDE = 16
MAX_ASPECT = 16
_FORMATS = {
    "PNG": ".png",
    "JPEG": ".jpg .jpeg .jpe .jfif .mpo",
    "BMP": ".bmp",
    "PPM": ".ppm .pgm .pbm .pnm",
    "GIF": ".gif",
    "TIFF": ".tif .tiff",
    "WEBP": ".webp",
    "AVIF": ".avif",
    "JPEG2000": ".jp2",
    "TGA": ".tga",
    "HEIF": ".heic .heif .hif",
}
_HEIF_BRANDS = (b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx")
SUFFIXES = {suffix for listed in _FORMATS.values() for suffix in listed.split()}
_UPRIGHT = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}
_LYING = {5, 6, 7, 8}


def reduced_size(
    name: Path, size: tuple[int, int], lying: bool, least_width: int = WORKING_WIDTH
) -> tuple[int, int]:
    """The size at which the upright picture is once to twice `least_width` wide, if it was more."""
    width, height = size
    if min(size) < MIN_SIDE or max(size) > MAX_ASPECT * min(size) or width * height > MAX_PIXELS:
        raise AibonavError(
            f"{name} has {width}×{height} pixels; the limits are {MIN_SIDE} a side, "
            f"{MAX_ASPECT}:1 and {MAX_PIXELS // 10**6} million"
        )
    factor = max(1, (height if lying else width) // least_width)
    return max(MIN_SIDE, round(width / factor)), max(MIN_SIDE, round(height / factor))


def read_picture(path: Path, least_width: int = WORKING_WIDTH) -> Pixels:
    with _opened(path) as image:
        # Pillow turns a TIFF upright as it loads it, and then drops the tag.
        if image.format == "TIFF" and image.width * image.height <= MAX_PIXELS:
            image.load()
        reduced_size(path, image.size, False)  # a PNG's getexif decodes it, so check first
        orientation = image.getexif().get(ExifTags.Base.Orientation, 1)
        size = reduced_size(path, image.size, orientation in _LYING, least_width)
        drafted = image.draft(None, size)  # a JPEG decodes at up to an eighth of its size
        small = _eight_bit(image).resize(size, Image.Resampling.BOX, drafted and drafted[1])
        if orientation in _UPRIGHT:
            small = small.transpose(_UPRIGHT[orientation])
        return np.array(small.convert("RGB"))


def is_picture(path: Path) -> bool:
    """Whether the file's content, or else its name, is a still picture's."""
    try:
        with _opened(path) as image:
            return image.format != "GIF" or not getattr(image, "is_animated", False)
    except AibonavError:
        return path.suffix.lower() in SUFFIXES


@contextmanager
def _opened(path: Path) -> Iterator[Image.Image]:
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of odd metadata, and of sizes that we check ourselves
        try:
            with Image.open(file, formats=_formats(path)) as image:
                yield image
        except AibonavError:
            raise
        except UnidentifiedImageError:
            raise AibonavError(f"{path} is not a picture of a known kind, or is damaged") from None
        except Image.DecompressionBombError:
            raise AibonavError(f"{path} has over {MAX_PIXELS // 10**6} million pixels") from None
        except (OSError, ValueError, SyntaxError, EOFError, TypeError, RuntimeError) as error:
            raise AibonavError(
                f"{path} is a damaged picture: {' '.join(str(error).split())}"
            ) from None


def _formats(path: Path) -> list[str]:
    """Loading all of Pillow's decoders takes longer than most pictures do."""
    with path.open("rb") as file:
        start = file.read(64)  # an ISO media file names its brands within this
    if start[:2] in (b"\x89P", b"\xff\xd8"):
        return ["PNG", "JPEG"]
    if start[4:8] == b"ftyp" and any(brand in start for brand in _HEIF_BRANDS):
        with naming_extras():
            from pillow_heif import register_heif_opener

        register_heif_opener()
    Image.init()
    return [name for name in _FORMATS if name in Image.OPEN]


def _eight_bit(image: Image.Image) -> Image.Image:
    """Pillow's own conversion clips deep pictures to white, and it cannot average a palette."""
    if image.mode in ("L", "RGB"):
        return image
    if not image.mode.startswith(("I", "F")):
        return image.convert("RGB")
    levels = np.nan_to_num(np.asarray(image, np.float32))
    whites = [1.0, 255.0, 65535.0] if image.mode == "F" else [65535.0]
    white = next((white for white in whites if levels.max() <= white), levels.max())
    return Image.fromarray((levels.clip(0) * (255 / white)).round().astype(np.uint8))
