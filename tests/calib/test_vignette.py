import math

import numpy as np
import pytest

from aibonav.formats.pictures.camera_file import read_camera
from support.footage import made_photograph, write_folder
from support.programs import refuses, succeeds

DOWN, ACROSS = np.mgrid[-79.5:80, -103.5:104]
RADIUS = np.hypot(DOWN, ACROSS)[..., None] / math.hypot(79.5, 103.5)
FALLOFF = (1 - RADIUS**2 * (0.55, 0.5, 0.3)) ** (1 / 2.2)


def wall(folder, level, count=4):
    noise = np.random.default_rng(0).normal(0, 4, (count, *FALLOFF.shape))
    return write_folder(folder, (level * FALLOFF + noise).round().clip(0, 255).astype(np.uint8))


def test_sloping_light_and_a_mark_do_not_bend_the_fit(tmp_path):
    level = 180 + 0.15 * ACROSS[..., None]
    level[20:40, 30:50] = 60
    output = tmp_path / "camera.toml"
    succeeds("calibrate", "vignette", wall(tmp_path / "w", level), "--fov", 70, "-o", output)
    camera = read_camera(output)
    assert abs(camera.falloff(208, 160) - FALLOFF).max() < 0.01
    assert camera.fov == math.radians(70)


@pytest.mark.parametrize(
    ("level", "message"),
    [(10, "too dark"), (300, "overexposed"), (made_photograph()[:160, :208], "plain wall")],
)
def test_a_bad_wall_is_refused_and_the_old_file_stays(tmp_path, level, message):
    output = tmp_path / "camera.toml"
    output.write_text("old")
    assert message in refuses("calibrate", "vignette", wall(tmp_path / "w", level), "-o", output)
    assert output.read_text() == "old"


def test_a_frame_is_never_written_over(tmp_path):
    folder = wall(tmp_path, 180, 1)
    assert "is an input" in refuses("calibrate", "vignette", folder, "-o", folder / "0.png")
