"""Self-localization for the Sony Aibo ERS-7 and robots as small.

The names in `__all__` are the whole public interface; every module below this one is private.
Angles are in radians and lengths in metres, with x forward, y left and turns positive to the left.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from aibonav.aibo.remote.places import Place
    from aibonav.aibo.remote.robot import Robot
    from aibonav.aibo.remote.state import RobotEvent, RobotState
    from aibonav.formats.pictures.camera import Camera
    from aibonav.formats.pictures.camera_file import read_camera
    from aibonav.landmarks.methods import (
        LandmarkFilter,
        LandmarkResult,
        map_landmarks,
        track_landmarks,
    )
    from aibonav.landmarks.readers import read_landmark_log
    from aibonav.landmarks.recording import LandmarkLog
    from aibonav.native.errors import AibonavError
    from aibonav.ranging.log import RangeLog
    from aibonav.ranging.mapping.mapper import Mapped, map_scans
    from aibonav.ranging.occupancy import OccupancyMap
    from aibonav.ranging.reading import read_range_log
    from aibonav.ranging.review import review_path
    from aibonav.ranging.ros_map import read_ros_map, write_ros_map
    from aibonav.ranging.sensor import RangeSensor
    from aibonav.ranging.tracker import RangeEstimate, RangeTracker
    from aibonav.visual.interface import learn
    from aibonav.visual.localizer import Estimate, Localizer
    from aibonav.visual.room_map import RoomMap

# Each is imported when it is first used, so that the command line starts at once.
_HOMES = {
    "AibonavError": "native.errors",
    "Camera": "formats.pictures.camera",
    "Estimate": "visual.localizer",
    "LandmarkFilter": "landmarks.methods",
    "LandmarkLog": "landmarks.recording",
    "LandmarkResult": "landmarks.methods",
    "Localizer": "visual.localizer",
    "Mapped": "ranging.mapping.mapper",
    "OccupancyMap": "ranging.occupancy",
    "Place": "aibo.remote.places",
    "RangeEstimate": "ranging.tracker",
    "RangeLog": "ranging.log",
    "RangeSensor": "ranging.sensor",
    "RangeTracker": "ranging.tracker",
    "Robot": "aibo.remote.robot",
    "RobotEvent": "aibo.remote.state",
    "RobotState": "aibo.remote.state",
    "RoomMap": "visual.room_map",
    "learn": "visual.interface",
    "map_landmarks": "landmarks.methods",
    "map_scans": "ranging.mapping.mapper",
    "read_camera": "formats.pictures.camera_file",
    "read_landmark_log": "landmarks.readers",
    "read_range_log": "ranging.reading",
    "read_ros_map": "ranging.ros_map",
    "review_path": "ranging.review",
    "track_landmarks": "landmarks.methods",
    "write_ros_map": "ranging.ros_map",
}
__all__ = [
    "AibonavError", "Camera", "Estimate", "LandmarkFilter", "LandmarkLog", "LandmarkResult",
    "Localizer", "Mapped", "OccupancyMap", "Place", "RangeEstimate", "RangeLog", "RangeSensor",
    "RangeTracker", "Robot", "RobotEvent", "RobotState", "RoomMap", "learn", "map_landmarks",
    "map_scans", "read_camera", "read_landmark_log", "read_range_log", "read_ros_map",
    "review_path", "track_landmarks", "write_ros_map",
]  # fmt: skip


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
