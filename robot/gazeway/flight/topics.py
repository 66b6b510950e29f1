"""A recording's messages, in ROS 2's types. Foxglove draws them, and only /gazeway/cycle is needed for a replay."""

import math
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from gazeway.flight.cycle import RecordedCycle
from gazeway.geometry import Array, Pose, Twist
from gazeway.perception.readings import Odometry, Scan
from gazeway.trips.orders import Heartbeat
from gazeway.trips.snapshot import Snapshot
from gazeway.world.grid import Grid

CYCLE_TOPIC = "/gazeway/cycle"
CYCLE_TYPE = "gazeway_msgs/msg/Cycle"
_OCCUPANCY = np.array([0, -1, 100, 50], np.int8)  # free, unknown, occupied, keep-out
_MOST_CELLS = 4_000_000  # of the published map; a larger one is downsampled
_PATH_POSES = 60  # at most, in the published plan
_INFO = 20  # the levels of rcl_interfaces/Log
_WARNING = 30

TopicMessage = tuple[str, Any]  # with its topic


@cache
def typestore() -> Any:
    store = get_typestore(Stores.ROS2_HUMBLE)
    store.register(get_types_from_msg("string json\nuint8[] arrays", CYCLE_TYPE))
    return store


def _msg(kind: str, *values: Any) -> Any:
    return typestore().types[kind.replace("/", "/msg/")](*values)


def cycle_message(text: str, arrays: bytes) -> TopicMessage:
    return CYCLE_TOPIC, typestore().types[CYCLE_TYPE](text, np.frombuffer(arrays, np.uint8))


class RosMessages:
    """`epoch` is the time of day, in seconds since 1970, at which the navigator's clock read zero."""

    def __init__(self, epoch: float) -> None:
        self._epoch, self._count = epoch, 0
        self._events: set[str] = set()

    def of_map(self, grid: Grid, now: float) -> TopicMessage:
        step, header = math.isqrt(grid.cells.size // _MOST_CELLS) + 1, self._header(now, "map")
        cells = _OCCUPANCY[grid.cells[::step, ::step]]
        origin = _pose(Pose(grid.x, grid.y))
        frame = _msg("nav_msgs/MapMetaData", header.stamp, step * grid.resolution, *cells.shape[::-1], origin)
        return "/map", _msg("nav_msgs/OccupancyGrid", header, frame, cells.ravel())

    def of_cycle(self, cycle: RecordedCycle, snapshot: Snapshot, odometry: Pose) -> Iterator[TopicMessage]:
        now, self._count = cycle.now, self._count + 1
        for wheels in [one for one in cycle.readings if isinstance(one, Odometry)][-1:]:
            pose = _msg("geometry_msgs/PoseWithCovariance", _pose(wheels.pose), np.zeros(36))
            twist = _msg("geometry_msgs/TwistWithCovariance", _twist(wheels.twist), np.zeros(36))
            yield "/odom", _msg("nav_msgs/Odometry", self._header(wheels.t, "odom"), "base_link", pose, twist)
        if scans := [one for one in cycle.readings if isinstance(one, Scan) and len(one.angles) > 1]:
            transforms = [("base_link", _frame_of(scan), scan.mounting) for scan in scans]
        else:
            transforms = []
        if scans or self._count % 4 == 0:
            transforms += [
                ("map", "odom", snapshot.estimate.pose.compose(odometry.inverse())),
                ("odom", "base_link", odometry),
            ]
            yield "/tf", _msg("tf2_msgs/TFMessage", [self._transform(now, *transform) for transform in transforms])
        for scan in scans:
            yield f"/scan/{_frame_of(scan).removeprefix('laser_')}", self._scan(scan)
        yield "/cmd_vel", _msg("geometry_msgs/TwistStamped", self._header(now, "base_link"), _twist(cycle.command))
        if snapshot.trip and self._count % 20 == 0:
            yield "/plan", self._path(now, snapshot.trip.path)
        events = {event.for_carer for event in snapshot.events}
        lines = [(_INFO, repr(order)) for order in cycle.orders if not isinstance(order, Heartbeat)]
        for level, text in lines + [(_WARNING, text) for text in sorted(events - self._events)]:
            yield "/rosout", _msg("rcl_interfaces/Log", self._header(now, "").stamp, level, "gazeway", text, "", "", 0)
        self._events = events

    def _header(self, t: float, frame: str) -> Any:
        stamp = _msg("builtin_interfaces/Time", *divmod(round(1e9 * (self._epoch + t)), 10**9))
        return _msg("std_msgs/Header", stamp, frame)

    def _transform(self, t: float, parent: str, child: str, pose: Pose) -> Any:
        transform = _msg(
            "geometry_msgs/Transform", _msg("geometry_msgs/Vector3", pose.x, pose.y, 0.0), _quaternion(pose)
        )
        return _msg("geometry_msgs/TransformStamped", self._header(t, parent), child, transform)

    def _scan(self, scan: Scan) -> Any:
        """The type wants even steps, which masks and spinning lasers do not give."""
        low, high = float(scan.angles.min()), float(scan.angles.max())
        steps = max(1, round((high - low) / max(float(np.median(np.abs(np.diff(scan.angles)))), 5e-4)))
        beams = np.round((scan.angles - low) / (high - low + 1e-12) * steps).astype(int)
        ranges, intensities = np.full(steps + 1, np.nan, np.float32), np.zeros(steps + 1, np.float32)
        ranges[beams] = scan.ranges
        if scan.intensities is not None:
            intensities[beams] = scan.intensities
        fan, header = (
            (low, high, (high - low) / steps, 0.0, 0.0, 0.01, scan.max_range),
            self._header(scan.t, _frame_of(scan)),
        )
        return _msg(
            "sensor_msgs/LaserScan", header, *fan, ranges, intensities[:0] if scan.intensities is None else intensities
        )

    def _path(self, now: float, poses: Array) -> Any:
        header, some = self._header(now, "map"), poses[:: len(poses) // _PATH_POSES + 1]
        return _msg(
            "nav_msgs/Path", header, [_msg("geometry_msgs/PoseStamped", header, _pose(Pose.of(one))) for one in some]
        )


def _frame_of(scan: Scan) -> str:
    return "laser_" + re.sub(r"\W", "_", scan.sensor, flags=re.ASCII)


def _quaternion(pose: Pose) -> Any:
    return _msg("geometry_msgs/Quaternion", 0.0, 0.0, math.sin(pose.theta / 2), math.cos(pose.theta / 2))


def _pose(pose: Pose) -> Any:
    return _msg("geometry_msgs/Pose", _msg("geometry_msgs/Point", pose.x, pose.y, 0.0), _quaternion(pose))


def _twist(twist: Twist) -> Any:
    ahead, about = (
        _msg("geometry_msgs/Vector3", *axes) for axes in ((twist.speed, 0.0, 0.0), (0.0, 0.0, twist.turn_rate))
    )
    return _msg("geometry_msgs/Twist", ahead, about)
