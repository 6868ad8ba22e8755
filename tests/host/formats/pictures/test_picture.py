import io

import numpy as np
import pillow_heif
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import ExifTags, Image, ImageOps

from aibonav.formats.pictures.picture import read_picture
from aibonav.native.errors import AibonavError

ROWS, COLUMNS = np.mgrid[:160, :208]
RGB = np.dstack([COLUMNS, ROWS, (ROWS + COLUMNS) // 2]).astype(np.uint8)
GREY = RGB[..., 2]


def difference(path, wanted):
    pixels = read_picture(path)
    assert pixels.shape == RGB.shape and pixels.dtype == np.uint8
    return abs(pixels.astype(int) - np.atleast_3d(wanted)).mean()


@pytest.mark.parametrize(
    ("mode", "name"),
    [
        *(("RGB", f"a.{suffix}") for suffix in ["png", "JPG", "bmp", "ppm", "tif", "webp", "tga"]),
        ("RGBA", "a.png"),
        ("CMYK", "a.jpg"),
        ("CMYK", "a.tif"),
        ("P", "a.png"),
        ("P", "a.gif"),
    ],
)
def test_colour_pictures_of_every_kind(tmp_path, mode, name):
    Image.fromarray(RGB).convert(mode, palette=Image.Palette.ADAPTIVE).save(tmp_path / name)
    assert difference(tmp_path / name, RGB) < 3


@pytest.mark.parametrize(
    ("levels", "name"),
    [
        (GREY, "a.png"),
        (np.dstack([GREY, np.full_like(GREY, 255)]), "a.png"),
        *((GREY.astype(np.uint16) * 257, name) for name in ["a.png", "a.tif", "a.pgm"]),
        ((GREY.astype(np.uint16) * 257).astype(">u2"), "a.tif"),
        (GREY.astype(np.float32) / 255, "a.tif"),
    ],
)
def test_grey_pictures_of_every_depth(tmp_path, levels, name):
    Image.fromarray(levels).save(tmp_path / name)
    assert difference(tmp_path / name, GREY) == 0


@pytest.mark.parametrize("suffix", ["jpg", "png", "tif", "webp"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_phones_photograph_is_upright_and_reduced(tmp_path, suffix, orientation):
    stored = Image.fromarray(RGB).resize((832, 640))
    stored.getexif()[ExifTags.Base.Orientation] = {6: 8, 8: 6}.get(orientation, orientation)
    stored = ImageOps.exif_transpose(stored)  # the inverse of what a reader must do
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = orientation
    stored.save(tmp_path / f"a.{suffix}", exif=exif, compress_level=1, method=0)
    assert difference(tmp_path / f"a.{suffix}", RGB) < 2


def test_the_content_counts_and_not_the_name(tmp_path):
    Image.fromarray(RGB).save(tmp_path / "a.jpg", "BMP")
    assert difference(tmp_path / "a.jpg", RGB) == 0


@pytest.mark.parametrize("name", ["IMG_0001.HEIC", "renamed.jpg"])
def test_a_phones_heic_is_read_upright(tmp_path, name):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    lying = Image.fromarray(np.rot90(RGB))
    pillow_heif.from_pillow(lying).save(tmp_path / name, exif=exif.tobytes(), quality=90)
    assert difference(tmp_path / name, RGB) < 3


def test_refusals_name_the_cause(tmp_path):
    Image.new("L", (8, 8)).save(tmp_path / "tiny.png")
    Image.new("1", (13000, 13000)).save(tmp_path / "huge.png")
    Image.fromarray(RGB).save(tmp_path / "cut.jpg")
    (tmp_path / "cut.jpg").write_bytes((tmp_path / "cut.jpg").read_bytes()[:1500])
    (tmp_path / "a.heic").write_bytes(b"\0\0\0\x18ftypheic" + bytes(40))
    causes = {"tiny.png": "8×8", "huge.png": "million", "cut.jpg": "damaged", "a.heic": "damaged"}
    for name, cause in causes.items():
        with pytest.raises(AibonavError, match=f"{name}.*{cause}"):
            read_picture(tmp_path / name)


@given(
    st.sampled_from(["PNG", "JPEG", "TIFF", "GIF", "BMP", "WEBP"]),
    st.lists(st.tuples(st.integers(0, 150), st.integers(0, 255)), max_size=4),
)
def test_a_damaged_picture_is_read_or_refused(tmp_path_factory, kind, changes):
    file = io.BytesIO()
    Image.fromarray(RGB).save(file, kind)
    for place, value in changes:
        file.getbuffer()[place] = value
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(file.getvalue())
    try:
        assert read_picture(path).shape[2] == 3
    except AibonavError as error:
        assert str(path) in str(error)
