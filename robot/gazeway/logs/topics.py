"""Chooses the topics of a bag that a localizer needs."""

from pathlib import Path

from rosbags.highlevel import AnyReader

from gazeway.errors import GazewayError
from gazeway.logs.images import CAMERA_INFO, COMPRESSED, IMAGE, role_of
from gazeway.logs.recording import LogOptions
from gazeway.logs.tf_tree import frame_name

_KINDS = {"LaserScan": "sensor_msgs", "Odometry": "nav_msgs", "Imu": "sensor_msgs"}


def topic_roles(reader: AnyReader, path: Path, options: LogOptions) -> dict[str, str]:
    """For each topic to be read: laser, colour, depth, lens, odometry or gyro."""
    connections = [connection for connection in reader.connections if connection.msgcount]
    available = {
        name: {connection.topic for connection in connections if connection.msgtype == f"{package}/msg/{name}"}
        for name, package in _KINDS.items()
    }
    wanted = [("laser", "LaserScan", options.scan_topic, "--scan-topic")]
    if "camera" in options.sensors:
        wanted = [
            ("colour", "colour image", options.image_topic, "--image-topic"),
            ("depth", "depth image", options.depth_topic, "--depth-topic"),
        ]
        for connection in (connection for connection in connections if connection.msgtype in (IMAGE, COMPRESSED)):
            first = reader.deserialize(next(reader.messages([connection]))[2], connection.msgtype)
            available.setdefault(f"{role_of(connection.msgtype, first)} image", set()).add(connection.topic)
    wanted.append(("odometry", "Odometry", options.odometry_topic, "--odom-topic"))
    if "gyro" in options.sensors:
        wanted.append(("gyro", "Imu", options.imu_topic, "--imu-topic"))

    roles: dict[str, str] = {}
    for role, name, chosen, option in wanted:
        topics = sorted(available.get(name, ()))
        fitting = [topic for topic in topics if chosen is None or frame_name(topic) == frame_name(chosen)]
        if len(fitting) > 1 or (chosen and not fitting):
            problem = f"no {name} topic {chosen}" if chosen else f"several {name} topics"
            raise GazewayError(f"{path} has {problem}; give {option} one of: {', '.join(topics) or 'none'}")
        if not fitting and role != "odometry":  # which tf may give
            raise GazewayError(
                f"{path} has no {name} topic; its topics are: {', '.join(sorted(reader.topics)) or 'none'}"
            )
        roles |= dict.fromkeys(fitting, role)
    cameras = {_namespace(topic) for topic, role in roles.items() if role == "colour"}
    return roles | {
        connection.topic: "lens"
        for connection in connections
        if connection.msgtype == CAMERA_INFO and _namespace(connection.topic) in cameras
    }


def _namespace(topic: str) -> str:
    return topic.removesuffix("/compressed").rpartition("/")[0]
