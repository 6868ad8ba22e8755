"""Writes ROS 1 and ROS 2 bags."""

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore


def yaw(angle):
    return 0, 0, np.sin(angle / 2), np.cos(angle / 2)


class Bag:
    """A robot that drives along x at 1 m/s from second 10, with a laser that spans 2 radians."""

    def __init__(self, kind):
        self.kind, self.messages = kind, []
        self.recorded = {}  # the recorder's seconds, by a message's place in the list
        self.store = get_typestore(Stores.ROS1_NOETIC if kind == "ros1" else Stores.LATEST)
        if kind == "ros1":
            text = "geometry_msgs/TransformStamped[] transforms"
            self.store.register(get_types_from_msg(text, "tf2_msgs/msg/TFMessage"))

    def make(self, name, *fields):
        package, _, short = name.partition("/")
        return self.store.types[f"{package}/msg/{short}"](*fields)

    def header(self, time, frame):
        stamp = self.make("builtin_interfaces/Time", int(time), round(time % 1 * 1e9))
        return self.make("std_msgs/Header", *[0] * (self.kind == "ros1"), stamp, frame)

    def link(self, topic, time, parent, child, shift, turn=(0, 0, 0, 1)):
        parts = (
            self.make("geometry_msgs/Vector3", *shift),
            self.make("geometry_msgs/Quaternion", *turn),
        )
        fields = self.header(time, parent), child, self.make("geometry_msgs/Transform", *parts)
        links = [self.make("geometry_msgs/TransformStamped", *fields)]
        self.messages.append((topic, self.make("tf2_msgs/TFMessage", links)))

    def heard(self, time):
        """Give the last message this recorder's time. Without one, messages are only counted."""
        self.recorded[len(self.messages) - 1] = time

    def odometry(self, time, pose=None, topic="/odom", frames=("odom", "base_link")):
        x, y, heading = (time - 10, 0, 0) if pose is None else pose
        turn = self.make("geometry_msgs/Quaternion", *yaw(heading))
        pose = self.make("geometry_msgs/Pose", self.make("geometry_msgs/Point", x, y, 0), turn)
        still = self.make("geometry_msgs/Twist", *[self.make("geometry_msgs/Vector3", 0, 0, 0)] * 2)
        pose = self.make("geometry_msgs/PoseWithCovariance", pose, np.zeros(36))
        still = self.make("geometry_msgs/TwistWithCovariance", still, np.zeros(36))
        fields = self.header(time, frames[0]), frames[1], pose, still
        self.messages.append((topic, self.make("nav_msgs/Odometry", *fields)))

    def scan(self, time, ranges, step=0.5, topic="/base_scan", frame="/laser", first=-1, beam_s=0):
        arrays = np.array(ranges, np.float32), np.zeros(0, np.float32)
        fields = self.header(time, frame), first, 1, step, beam_s, 0, 0.1, 8, *arrays
        self.messages.append((topic, self.make("sensor_msgs/LaserScan", *fields)))

    def image(self, time, data, encoding="rgb8", size=None, step=None, big=False, **names):
        """`data` has the message's rows. `size` is width and height, where they do not show it."""
        width, height = size or data.shape[1::-1]
        flat = np.frombuffer(data.tobytes(), np.uint8)
        header = self.header(time, names.get("frame", "optical"))
        fields = header, height, width, encoding, big, step or len(flat) // len(data), flat
        message = self.make("sensor_msgs/Image", *fields)
        self.messages.append((names.get("topic", "/camera/image_raw"), message))

    def packed(self, time, content, form="jpeg", topic="/camera/image_raw/compressed"):
        fields = self.header(time, "optical"), form, np.frombuffer(content, np.uint8)
        self.messages.append((topic, self.make("sensor_msgs/CompressedImage", *fields)))

    def info(self, size, k, d=(), p=None, model="plumb_bob", roi=(0,) * 4, binning=(0, 0), **names):
        """`k` and `p` are fx, fy, cx and cy; `roi` is x, y, height and width."""
        k, p = (np.array([[a, 0, c], [0, b, e], [0, 0, 1.0]]) for a, b, c, e in (k, p or k))
        arrays = np.array(d, float), k.ravel(), np.eye(3).ravel(), (p @ np.eye(3, 4)).ravel()
        region = self.make("sensor_msgs/RegionOfInterest", *roi, False)
        header = self.header(0, names.get("frame", "optical"))
        fields = header, size[1], size[0], model, *arrays, *binning, region
        message = self.make("sensor_msgs/CameraInfo", *fields)
        self.messages.append((names.get("topic", "/camera/camera_info"), message))

    def write(self, folder, compression=None):
        if self.kind == "ros1":
            path, serialize = folder / "drive.bag", self.store.serialize_ros1
            writer = rosbag1.Writer(path)
        else:
            path, serialize = folder / "drive", self.store.serialize_cdr
            writer = rosbag2.Writer(
                path, version=8, storage_plugin=rosbag2.StoragePlugin[self.kind]
            )
        if compression is not None:
            writer.set_compression(*compression)
        times = [round(1e9 * self.recorded.get(n, 0)) or n + 1 for n in range(len(self.messages))]
        with writer:
            kinds = {topic: message.__msgtype__ for topic, message in self.messages}
            links = {t: writer.add_connection(t, kinds[t], typestore=self.store) for t in kinds}
            for index in np.argsort(times, kind="stable"):
                topic, message = self.messages[index]
                writer.write(links[topic], times[index], serialize(message, kinds[topic]))
        return path
