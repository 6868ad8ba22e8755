"""How a bag's camera stood at each picture: its robot's odometry, and its pose on the robot."""

from collections.abc import Callable
from typing import Any

import numpy as np

from aibonav.formats.bags.clocks import Seconds
from aibonav.formats.bags.jumps import without_jumps
from aibonav.formats.bags.rig import Rig
from aibonav.formats.bags.transforms import Matrices, along, planar
from aibonav.formats.pictures.geometry import angles_of

Warn = Callable[[str], None]

# An optical frame has x right, y down and z ahead. These columns are ahead, left and up in it.
_OPTICAL = np.array([[0, -1, 0, 0], [0, 0, -1, 0], [1, 0, 0, 0], [0, 0, 0, 1.0]])
_UPRIGHT = 0.5  # the upward part of an axis that is within 60° of the vertical
_STEEP = np.radians(60)  # a camera that tilts further sees little of the horizon
_STILL = 1e-3  # metres and radians
_GAP_S, _GAP_PERIODS = 0.5, 5  # a pause of odometry is a gap if it is longer than both
_DECIMALS = 9  # beyond them is rounding, which would make a fixed camera seem to pan


def camera_poses(
    rig: Rig, frame: str, times: Seconds, warn: Warn, view_changes: Callable[[], bool]
) -> dict[str, Any]:
    """Return fields of `Frame`, each with a value for every time. What is unknown is left out."""
    body, mount = along(rig.motion, times), rig.mount(times)
    to_body = np.eye(4)
    if np.median(np.abs(body[:, 2, 2])) < _UPRIGHT:  # visual odometry moves an optical frame
        to_body = _OPTICAL
    odometry = _odometry(rig, to_body, times, warn)
    if odometry is not None and _is_still(odometry) and _is_still(mount) and view_changes():
        warn("the odometry does not move, although the pictures do; it is not used")
        odometry = None
    fields: dict[str, Any] = {} if odometry is None else {"odometry": odometry}
    if rig.branches is None or (rig.base == frame and not rig.motion):
        if odometry is not None:
            warn(
                f"nothing says where {frame!r} is on {rig.base!r}; "
                "it is taken to be at its centre, facing forward"
            )
        return fields
    camera, level = body @ mount, planar(body @ to_body)
    if _is_optical(frame, camera):
        camera = camera @ _OPTICAL
    yaw, tilt, roll = angles_of(camera[:, :3, :3]).T
    if np.median(np.abs(tilt)) > _STEEP:
        warn(
            f"by its transform, {frame!r} looks {np.degrees(np.median(tilt)):+.0f}° from the "
            "horizon; an optical frame has z ahead and y down"
        )
    facing = np.exp(1j * level[:, 2])
    pan = np.angle(np.exp(1j * yaw) / facing)
    neck = (camera[:, 0, 3] - level[:, 0] + 1j * (camera[:, 1, 3] - level[:, 1])) / facing
    fields |= {"tilt": tilt, "roll": roll}
    # A pan without odometry says that the body stands still, which only a moving head suggests.
    if odometry is not None or not _is_still(np.unwrap(pan)):
        fields |= {"pan": pan, "neck": np.column_stack([neck.real, neck.imag])}
    elif np.abs(pan).max() > _STILL:
        warn(f"without odometry, headings are those of {frame!r}, not of {rig.base!r}")
    return {name: values.round(_DECIMALS) + 0.0 for name, values in fields.items()}


def _is_still(values: Matrices) -> bool:
    return bool(np.ptp(values, axis=0).max() < _STILL)


def _is_optical(frame: str, poses: Matrices) -> bool:
    """Many drivers name the camera's link, whose z is up, in place of its optical frame."""
    _, sideways, upward = np.median(np.abs(poses[:, 2, :3]), axis=0)
    return "optical" in frame.lower() or not sideways < _UPRIGHT < upward


def _odometry(rig: Rig, to_body: Matrices, times: Seconds, warn: Warn) -> Matrices | None:
    if not rig.motion:
        return None
    stated, matrices = rig.odometry()
    poses, _ = without_jumps(
        stated, planar(matrices @ to_body), lambda text: warn(f"{text}; the last speed bridges it")
    )
    poses[:, 2] = np.unwrap(poses[:, 2])
    if len(stated) == 1:
        return poses.repeat(len(times), axis=0)
    pauses = np.diff(stated, prepend=-np.inf, append=np.inf)
    longest = max(_GAP_S, _GAP_PERIODS * np.median(pauses[1:-1]))
    after = np.searchsorted(stated, times)
    nearest = np.abs(stated[np.clip([after - 1, after], 0, len(stated) - 1)] - times).min(axis=0)
    is_missed = (pauses[after] > longest) & (nearest > longest / 2)
    if is_missed.all():
        warn("the pictures' clock and the odometry's do not overlap; the odometry is not used")
        return None
    if is_missed.any():
        first = times[is_missed][0] - times[0]
        warn(f"{is_missed.sum()} pictures have no odometry near their time, first at {first:.1f} s")
    return np.column_stack([np.interp(times, stated, column) for column in poses.T])
