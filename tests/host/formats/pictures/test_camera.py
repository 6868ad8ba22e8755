import math

import pytest

from aibonav.formats.pictures.camera import Camera
from aibonav.formats.pictures.camera_file import read_camera, write_camera
from aibonav.native.errors import AibonavError
from support.places import CHECKOUT

SAMPLE = Camera(math.radians(62.5), 0.02, ((-0.25, -0.05), (-0.2, 0.01), (-0.1, 0.0)))


def test_the_stored_sample_opens_and_survives_writing(tmp_path):
    assert read_camera(CHECKOUT / "tests/samples/camera-1.toml") == SAMPLE
    write_camera(tmp_path / "a.toml", SAMPLE)
    assert read_camera(tmp_path / "a.toml") == SAMPLE


def test_the_ers7_is_built_in():
    assert read_camera("ERS7").readout_s == 0.03


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[camera]\nfov = 60", "did you mean fov_deg"),
        ("[camera]\nfov_deg = 1.0", "10° to 150°"),
        ("[camera]\nfov_deg = nan", "not a usable number"),
        ("[camera]\nreadout_s = 30", "0 to 0.2"),
        ("[camera.vignette]\nred = [-1, 0]", "within 0.25"),
        ("[camera.vignette]\nred = -1", "a pair"),
        ("version = 3\n[camera]", "newer"),
        ("speed = 1", "not a camera file"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, text, message):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(AibonavError, match=f"a.toml.*{message}"):
        read_camera(tmp_path / "a.toml")
