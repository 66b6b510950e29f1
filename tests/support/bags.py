"""ROS bags made to order."""

import math

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from scipy.spatial.transform import Rotation


class Messages:
    def __init__(self, is_ros1):
        self.store, self._sequence = get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.LATEST), [0] * is_ros1
        if is_ros1:
            self.store.register(
                get_types_from_msg("geometry_msgs/TransformStamped[] transforms", "tf2_msgs/msg/TFMessage")
            )

    def __getattr__(self, name):
        return next(
            kind
            for full_name, kind in self.store.types.items()
            if full_name.endswith(f"/{name}") and "turtle" not in full_name
        )

    def header(self, t, frame):
        return self.Header(
            *self._sequence, self.store.types["builtin_interfaces/msg/Time"](int(t), round(t % 1 * 1e9)), frame
        )

    def turn(self, yaw, roll=0.0):
        return self.Quaternion(*Rotation.from_euler("ZX", [yaw, roll]).as_quat())

    def tf(self, t, parent, child, pose, roll=0.0):
        transform = self.Transform(self.Vector3(pose.x, pose.y, 0.1), self.turn(pose.theta, roll))
        return self.TFMessage([self.TransformStamped(self.header(t, parent), child, transform)])

    def odometry(self, t, pose):
        where, zero = self.Pose(self.Point(pose.x, pose.y, 0), self.turn(pose.theta)), self.Vector3(0, 0, 0)
        parts = (
            self.PoseWithCovariance(where, np.zeros(36)),
            self.TwistWithCovariance(self.Twist(zero, zero), np.zeros(36)),
        )
        return self.Odometry(self.header(t, "odom"), "base_link", *parts)

    def scan(self, t, ranges, intensities=()):
        fan = (-math.pi / 2, math.pi / 2, math.pi / (len(ranges) - 1), 0, 0, 0.05, 10)
        return self.LaserScan(
            self.header(t, "/laser"), *fan, ranges.astype(np.float32), np.array(intensities, np.float32)
        )


def save_bag(folder, kind, make, entries):
    """`entries` are topics, times and messages."""
    path = folder / ("run.bag" if kind == "bag" else "run")
    plugin = rosbag2.StoragePlugin.MCAP if kind == "mcap" else rosbag2.StoragePlugin.SQLITE3
    serialize, links = make.store.serialize_ros1 if kind == "bag" else make.store.serialize_cdr, {}
    with rosbag1.Writer(path) if kind == "bag" else rosbag2.Writer(path, version=9, storage_plugin=plugin) as writer:
        for topic, t, message in entries:
            links[topic] = links.get(topic) or writer.add_connection(topic, message.__msgtype__, typestore=make.store)
            writer.write(links[topic], round(t * 1e9), serialize(message, message.__msgtype__))
    return path
