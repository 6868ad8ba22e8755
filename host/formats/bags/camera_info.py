"""A camera's lens, from the `sensor_msgs/CameraInfo` that belongs to its pictures."""

import posixpath
from typing import Any

import numpy as np

from aibonav.formats.bags.reader import Bag
from aibonav.formats.bags.transforms import frame_name
from aibonav.formats.pictures.calibration_yaml import calibrated_camera
from aibonav.formats.pictures.camera import Camera
from aibonav.native.errors import AibonavError

INFO_TYPE = "sensor_msgs/CameraInfo"
_SAME_SHAPE = 0.02  # scaling a picture changes its width over its height by less

Infos = dict[tuple[str, str], Any]  # the last message of each topic and frame


def add_info(infos: Infos, topic: str, message: Any) -> None:
    infos[topic, frame_name(message.header.frame_id)] = message


def camera_space(topic: str) -> str:
    """Return the namespace that image_transport gives a camera's pictures and its camera_info."""
    return posixpath.dirname(topic.removesuffix("/compressed"))


def recorded_lens(
    bag: Bag, infos: Infos, topic: str, frame: str, size: tuple[int, int]
) -> Camera | None:
    """Return None, with a warning, for a calibration that cannot be that of these pictures."""
    beside = [key for key in infos if posixpath.dirname(key[0]) == camera_space(topic)]
    framed = [key for key in beside or infos if frame and key[1] == frame]
    if not (keys := framed or beside):
        return None
    try:
        return _camera(infos[keys[0]], "rect" in topic.removeprefix(camera_space(topic)), size)
    except AibonavError as error:
        bag.warn(f"{keys[0][0]} is not used: {error}")
        return None


def _camera(info: Any, is_rectified: bool, size: tuple[int, int]) -> Camera:
    # ROS 1 names the matrices in capitals.
    k, p, terms = (np.array(getattr(info, n if hasattr(info, n) else n.upper())) for n in "kpd")
    matrix, model = k.reshape(3, 3), info.distortion_model
    if is_rectified:
        matrix, terms, model = p.reshape(3, 4)[:, :3] if p[0] else matrix, np.empty(0), ""
    if not matrix[0, 0]:
        raise AibonavError("the camera was not calibrated")
    width, height = info.width or size[0], info.height or size[1]
    if info.roi.width and info.roi.height:
        matrix[:2, 2] -= info.roi.x_offset, info.roi.y_offset
        width, height = info.roi.width, info.roi.height
    across, down = width / max(info.binning_x, 1), height / max(info.binning_y, 1)
    if abs(across / down * size[1] / size[0] - 1) > _SAME_SHAPE:
        raise AibonavError(f"it is for {across:g}×{down:g} pixels, not {size[0]}×{size[1]}")
    squeeze = down / height * width / across  # binning may differ between rows and columns
    matrix[1, 1:] = matrix[1, 1] * squeeze, (matrix[1, 2] + 0.5) * squeeze - 0.5
    terms = terms if terms.any() else np.empty(0)
    values = {"k": matrix.tolist(), "d": terms.tolist(), "distortionmodel": model}
    return calibrated_camera({**values, "width": width, "height": height * squeeze})
