"""Writes ROS 1 and ROS 2 bags."""

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore


class Bag:
    """A robot that drives along x at 1 m/s from second 10, with a laser that spans 2 radians."""

    def __init__(self, kind):
        self.kind, self.messages = kind, []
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

    def odometry(self, time):
        place = self.make("geometry_msgs/Point", time - 10, 0, 0)
        pose = self.make(
            "geometry_msgs/Pose", place, self.make("geometry_msgs/Quaternion", 0, 0, 0, 1)
        )
        still = self.make("geometry_msgs/Twist", *[self.make("geometry_msgs/Vector3", 0, 0, 0)] * 2)
        pose = self.make("geometry_msgs/PoseWithCovariance", pose, np.zeros(36))
        still = self.make("geometry_msgs/TwistWithCovariance", still, np.zeros(36))
        fields = self.header(time, "odom"), "base_link", pose, still
        self.messages.append(("/odom", self.make("nav_msgs/Odometry", *fields)))

    def scan(self, time, ranges, step=0.5, topic="/base_scan"):
        arrays = np.array(ranges, np.float32), np.zeros(0, np.float32)
        fields = self.header(time, "/laser"), -1, 1, step, 0, 0, 0.1, 8, *arrays
        self.messages.append((topic, self.make("sensor_msgs/LaserScan", *fields)))

    def write(self, folder):
        if self.kind == "ros1":
            path, serialize = folder / "drive.bag", self.store.serialize_ros1
            writer = rosbag1.Writer(path)
        else:
            path, serialize = folder / "drive", self.store.serialize_cdr
            writer = rosbag2.Writer(
                path, version=8, storage_plugin=rosbag2.StoragePlugin[self.kind]
            )
        with writer:
            kinds = {topic: message.__msgtype__ for topic, message in self.messages}
            links = {t: writer.add_connection(t, kinds[t], typestore=self.store) for t in kinds}
            for time, (topic, message) in enumerate(self.messages, 1):
                writer.write(links[topic], time, serialize(message, kinds[topic]))
        return path
