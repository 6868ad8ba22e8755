import math
import struct
from pathlib import Path

import numpy as np
import pytest

from aibonav.formats.pictures.camera import Camera
from aibonav.formats.pictures.camera_file import read_camera
from aibonav.formats.pictures.geometry import rotation
from support.lenses import LENSES, opencv_rays
from support.programs import run_c

PROGRAM = Path(__file__).with_name("scan.c")
AIBO, JPEG, RGB = range(3)
# From Y, Cb and Cr to R, G and B: Sony's sample, and JFIF.
MATRICES = {
    AIBO: [[1, 0, 2], [1, -0.38, -1.02], [1, 2, 0]],
    JPEG: [[1, 0, 1.402], [1, -0.344, -0.714], [1, 1.772, 0]],
}
LUMA = (0.299, 0.587, 0.114)


def room(azimuth, slope):
    """A smooth room, whose colour is known in every direction."""
    level = 120 + 30 * np.sin(9 * azimuth) + 25 * np.sin(6 * slope)
    return level[..., None] * np.dstack([1 + 0.3 * azimuth, np.ones_like(level), 0.9 - 0.2 * slope])


def scanned(camera, size, encoding, packed, shift, tilt, roll, rates, room=room):
    width, height = size
    times = (np.arange(height) + 0.5 - height / 2) / height * camera.readout_s
    poses = rotation(np.array([0, tilt, roll]) + np.outer(times, [*rates, 0]))
    x, y, z = np.einsum("rij,rcj->irc", poses, opencv_rays(camera, size))
    planes = room(np.arctan2(y, x), z / np.hypot(x, y)) * camera.falloff(*size)
    if encoding != RGB:
        planes = planes @ np.linalg.inv(MATRICES[encoding]).T + (0, 128, 128)
    if shift:
        planes[: height // 2, : width // 2, 1:] = planes[::2, ::2, 1:].copy()
    pixels = (planes if packed else planes.transpose(0, 2, 1)).round().astype(np.uint8)
    view = np.float32([0, tilt, roll, 0, 0, 0, *rates])
    given = camera.to_bytes().ljust(128, b"\0") + view.tobytes() + pixels.tobytes()
    out = np.frombuffer(run_c(PROGRAM, encoding, *size, packed, shift, stdin=given), np.uint8)
    return int(out[0]), out[1:365].reshape(13, 28), out[365:477].reshape(4, 14, 2), out[477:]


@pytest.mark.parametrize(
    ("camera", "size", "encoding", "packed", "shift", "tilt", "roll", "rates"),
    [
        (read_camera("ers7"), (208, 160), AIBO, 0, 0, 0.3, 0.1, (3, -1)),
        (read_camera("ers7"), (208, 160), RGB, 1, 0, 0.3, 0, (0, 0)),
        (Camera(), (208, 160), RGB, 0, 0, -0.1, -0.2, (0, 0)),
        (Camera(), (640, 480), JPEG, 0, 1, 0, math.pi / 2, (0, 0)),
        (Camera(math.radians(90)), (320, 180), RGB, 1, 0, 0.1, math.pi, (0, 0)),
        (LENSES["barrel"], (320, 240), RGB, 1, 0, 0.2, 0.1, (2, 0.5)),
        (LENSES["rational"], (640, 480), JPEG, 0, 1, -0.2, -math.pi / 2, (0, 0)),
        (LENSES["fisheye"], (640, 480), RGB, 0, 0, 0.5, 0, (-2, 0)),
    ],
)
def test_the_grid_holds_the_room_however_it_was_seen(
    camera, size, encoding, packed, shift, tilt, roll, rates
):
    first_row, brightness, tint, _ = scanned(
        camera, size, encoding, packed, shift, tilt, roll, rates
    )
    azimuths = (np.arange(28) - 13.5) * math.tau / 160
    colours = room(*np.meshgrid(azimuths, (first_row + np.arange(13) - 7.5) * 0.07))
    errors = (brightness - 255.0 - 56 * np.log(colours @ LUMA / 255))[brightness > 0]
    assert len(errors) > 200 and abs(errors).mean() < 0.5 and abs(errors).max() < 2.5

    slopes = (first_row // 4 * 4 + 4 * np.arange(4) - 6) * 0.07
    colours = room(*np.meshgrid(azimuths.reshape(14, 2).mean(axis=1), slopes))
    errors = (tint - 128.0 - 56 * np.log(colours[..., ::2] / colours[..., 1:2]))[tint > 0]
    assert len(errors) > 40 and abs(errors).mean() < 1


@pytest.mark.parametrize("encoding", [AIBO, RGB])
def test_transitions_count_which_class_lies_below_which(encoding):
    def walls(azimuth, slope):
        """On the right, class 2 under a band of class 5; on the left, class 6 alone."""
        red = np.where(azimuth > 0, 208, np.where(slope > 0.65, 176, 80))
        return np.dstack([red, np.full_like(red, 130), np.full_like(red, 120)])

    *_, records = scanned(
        read_camera("ers7"), (208, 160), encoding, 0, 0, 0.33, 0.05, (2, 0), walls
    )
    sectors, records = [], records.tolist()
    while records:
        count = records.pop(0)
        pairs = range(0 if count == 255 else count)
        sectors.append({records.pop(0): records.pop(0) for _ in pairs})
    assert len(sectors) == 14
    # Bin 4 is over a half, and bin 2 over an eighth.
    assert sectors[2:6] == [{0x22: 4, 0x55: 2}] * 4
    assert sectors[8:12] == [{0x66: 4}] * 4


@pytest.mark.parametrize(("encoding", "order"), [(3, "<u2"), (4, ">u2")])
@pytest.mark.parametrize("size", [(160, 120), (208, 160)])
def test_rgb565_gives_what_its_colours_give_as_rgb(encoding, order, size):
    words = np.random.default_rng(0).integers(0, 2**16, (size[1] // 4, size[0] // 4))
    words = words.repeat(4, 0).repeat(4, 1)
    red, green, blue = words >> 11, words >> 5 & 63, words & 31
    rgb = np.dstack([red << 3 | red >> 2, green << 2 | green >> 4, blue << 3 | blue >> 2])
    head = read_camera("ers7").to_bytes().ljust(128, b"\0") + struct.pack("<8f", 0, 0.3, *[0] * 6)
    packed = words.astype(order).tobytes().ljust(rgb.size, b"\0")
    seen = run_c(PROGRAM, encoding, *size, 1, 0, stdin=head + packed)
    assert seen == run_c(PROGRAM, RGB, *size, 1, 0, stdin=head + rgb.astype(np.uint8).tobytes())
    assert len(set(seen)) > 50


def test_no_image_camera_or_view_traps_or_reads_outside():
    assert int(run_c(PROGRAM)) > 400
