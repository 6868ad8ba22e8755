import numpy as np
import pytest

from aibonav import AibonavError, read_camera
from aibonav.formats.pictures.camera_file import write_camera

OPENCV = """%YAML:1.0
---
calibration_time: "Mon 3 Jun"
image_width: 640
image_height: 480
camera_matrix: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [ 5.0e+02, 0., 3.3e+02, 0., 5.1e+02,
       2.3e+02, 0., 0., 1. ]
distortion_coefficients: !!opencv-matrix
   rows: 5
   cols: 1
   dt: d
   data: [ -2e-1, 5e-2, 1e-3, -2e-3, 0. ]
"""
ROS = """image_width: 640
image_height: 480
camera_name: head
camera_matrix: {rows: 3, cols: 3, data: [500, 0, 330, 0, 510, 230, 0, 0, 1]}
distortion_model: plumb_bob
distortion_coefficients: {rows: 1, cols: 5, data: [-0.2, 0.05, 0.001, -0.002, 0]}
projection_matrix: {rows: 3, cols: 4, data: [400, 0, 330, 0, 0, 400, 230, 0, 0, 0, 1, 0]}
"""
SAVED = {
    "OpenCV": OPENCV.encode(),
    "ROS": ROS.encode(),
    "Notepad": OPENCV.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": ROS.encode("utf-16"),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_ray_lands_where_opencv_puts_it(tmp_path, content):
    (tmp_path / "a.yaml").write_bytes(content)
    write_camera(tmp_path / "a.toml", read_camera(tmp_path / "a.yaml"))
    # By hand, for x = 0.4 and y = -0.3: the radial gain is 0.953125.
    wanted = np.array([330 + 500 * 0.37987, 230 - 510 * 0.2850275]) + 0.5
    for name in ("a.yaml", "a.toml"):
        place = read_camera(tmp_path / name).project([1, -0.4, 0.3], (640, 480))
        assert place == pytest.approx(wanted, abs=0.02)


def test_an_equidistant_lens(tmp_path):
    text = ROS.replace("plumb_bob", "equidistant").replace("0.05, 0.001, -0.002", "0, 0")
    (tmp_path / "a.yaml").write_text(text)
    place = read_camera(tmp_path / "a.yaml").project([np.cos(0.5), -np.sin(0.5), 0], (640, 480))
    assert place == pytest.approx([330.5 + 500 * 0.475, 230.5], abs=0.02)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("image_width: 640\n", "", "no image_width"),
        ("510, 230, 0, 0, 1", "510", "camera_matrix must be 9"),
        ("-0.2,", ".nan,", "finite"),
        ("plumb_bob", "double_sphere", "distortion_model"),
        ("camera_name: head", "camera_name: [head", "line"),
        ("-0.2, 0.05", "-2, 0", "no ray"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, old, new, message):
    (tmp_path / "a.yaml").write_text(ROS.replace(old, new))
    with pytest.raises(AibonavError, match=f"a.yaml.*{message}"):
        read_camera(tmp_path / "a.yaml")
