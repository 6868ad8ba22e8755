"""Records a source's frames as a ROS robot would."""

import math

import numpy as np
from scipy.spatial.transform import Rotation

from support.bags import Bag

EPOCH = 1.6e9
OPTICAL = (-0.5, 0.5, -0.5, 0.5)  # the quaternion that every URDF has below a camera's link


def aim(pan, tilt, roll=0.0):
    """ROS's pitch is positive down."""
    return Rotation.from_euler("ZYX", [pan, -tilt, roll]).as_quat()


def recorded(frames, kind="MCAP", fov=None, epoch=EPOCH):
    bag = Bag(kind)
    bag.link("/tf_static", epoch, "head", "optical", (0, 0, 0), OPTICAL)
    bag.heard(epoch)
    for frame in frames:
        time, first = epoch + frame.time_s, len(bag.messages)
        bag.image(time, frame.pixels)
        turn = aim(frame.pan, frame.tilt, frame.roll)
        bag.link("/tf", time, "base_link", "head", (*frame.neck, 0.23), turn)
        bag.odometry(time, frame.odometry)
        if fov:
            height, width, _ = frame.pixels.shape
            focal = width / 2 / math.tan(fov / 2)
            bag.info(
                (width, height), (focal, focal, width / 2 - 0.5, height / 2 - 0.5), np.zeros(5)
            )
        bag.recorded |= dict.fromkeys(range(first, len(bag.messages)), time + 0.01)
    return bag
