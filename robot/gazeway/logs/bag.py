"""ROS 1 bags and ROS 2 bags (db3 and MCAP): one laser or one camera, with odometry from a topic or from tf."""

import math
import statistics
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore

from gazeway.errors import GazewayError
from gazeway.geometry import Pose
from gazeway.logs.feeds import CameraFeed, GyroFeed
from gazeway.logs.recording import LASER_NAME, MISSED_READINGS, MOST_BEAMS, LoggedScan, LogOptions
from gazeway.logs.tf_tree import TfTree, frame_name, planar
from gazeway.logs.topics import topic_roles
from gazeway.perception.odometry import pose_at
from gazeway.perception.readings import Scan

_TF = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")
_PROBED_STAMPS = 20  # of the laser and of the odometry, from which their clocks are compared
_PROBED_MESSAGES = 20_000  # in search of those and of the laser's tf, or more if the odometry starts late
_SAME_CLOCK = 0.5  # seconds by which two topics' delays may differ
_MAX_EXTRAPOLATION = 0.3  # seconds past the last odometry
_LONGEST_SILENCE = 1.0  # seconds without odometry, beyond which the user is told


class Bag:
    def __init__(self, path: Path, options: LogOptions) -> None:
        self._path = path
        self.notes: list[str] = []
        self.share_read, self._damage = 0.0, ""
        with self._opened() as reader:
            self._camera = options.camera if "camera" in options.sensors else None
            self._main_role = "colour" if self._camera else "laser"  # each of its messages makes a sweep
            self._roles = topic_roles(reader, path, options)
            self._has_odometry_topic = "odometry" in self._roles.values()
            self._needs_intensities = "intensities" in options.sensors
            self._probe(reader, self._camera.mounting if self._camera else options.mounting)
        self._upside_down |= options.upside_down

    def sweeps(self) -> Iterator[LoggedScan]:
        track: deque[tuple[float, Pose]] = deque(maxlen=500)
        without_odometry, first_scan = 0, math.inf
        camera, gyro = self._camera and CameraFeed(self._camera), GyroFeed()
        with self._opened() as reader:
            for role, recorded, message in self._messages(reader, with_tf=not self._has_odometry_topic):
                t = _stamp(message) if self._trusts_stamps else recorded
                if role == self._main_role:
                    first_scan = min(first_scan, t)
                    without_odometry += t - (track[-1][0] if track else first_scan) > _LONGEST_SILENCE
                if role == "laser":
                    # The stamp is the first beam's, and the recorder gets a scan after its last.
                    half_sweep = min(abs(message.time_increment) * len(message.ranges), 0.25) / 2
                    moment = t + (half_sweep if self._trusts_stamps else -half_sweep)
                    odometry = _odometry_at(track, moment if math.isfinite(moment) else t)
                    yield LoggedScan(self._scan(t, message), odometry, gyro.turning, has_odometry=_is_current(track, t))
                elif role == "gyro":
                    gyro.add(t, message)
                elif camera and role not in ("odometry", "tf"):
                    if picture := camera.add(role, t, message):
                        blind = Scan(picture.t, "camera", Pose(), np.empty(0), np.empty(0), 0.0)
                        yield LoggedScan(blind, _odometry_at(track, picture.t), None, picture, _is_current(track, t))
                elif (pose := self._wheel_pose(role, message)) and math.isfinite(sum(pose)):
                    if track and t < track[-1][0] - _SAME_CLOCK:
                        track.clear()  # the clock was set back
                    if not track or t > track[-1][0]:
                        track.append((t, pose))
        if without_odometry:
            self.notes.append(f"{without_odometry} scans had no odometry within {_LONGEST_SILENCE:g} s before them")
        if self._damage:
            self.notes.append(f"the bag is damaged, and was read as far as that: {self._damage}")

    @contextmanager
    def _opened(self) -> Iterator[AnyReader]:
        try:
            with AnyReader([self._path], default_typestore=get_typestore(Stores.LATEST)) as reader:
                yield reader
        except GazewayError:
            raise
        except Exception as error:  # a damaged bag fails in any of several libraries, each in its own way
            raise GazewayError(f"{self._path} is not a readable ROS bag: {_cause(error)}") from error

    def _messages(self, reader: AnyReader, with_tf: bool) -> Iterator[tuple[str, float, Any]]:
        """Each message's role and time of recording. Every transform of a tf message counts as a message."""
        connections = [
            connection
            for connection in reader.connections
            if connection.topic in self._roles or (with_tf and connection.msgtype in _TF)
        ]
        try:
            for connection, nanoseconds, raw in reader.messages(connections):
                message: Any = reader.deserialize(raw, connection.msgtype)
                self.share_read = (nanoseconds - reader.start_time + 1) / (reader.duration + 1)
                for part in message.transforms if connection.msgtype in _TF else [message]:
                    yield self._roles.get(connection.topic, "tf"), nanoseconds / 1e9, part
        except Exception as error:
            self._damage = _cause(error)

    def _probe(self, reader: AnyReader, mounting: Pose | None) -> None:
        """Finds from the first messages the laser's mounting in tf, and whether it shares a clock with the wheels."""
        tf_tree, laser, found = TfTree(), "", None
        self._base = self._odometry_frame = ""
        stamps: tuple[list[tuple[float, float]], ...] = ([], [])
        for count, (role, recorded, message) in enumerate(self._messages(reader, True)):
            if count >= _PROBED_MESSAGES and stamps[1]:
                break
            if role == "laser" and self._needs_intensities and len(message.intensities) == 0:
                raise GazewayError(f"the scans of {self._path} have no intensities, in which to find reflectors")
            if role == self._main_role:
                laser = frame_name(message.header.frame_id)
                self._find_base(tf_tree.ancestors(laser))
                found = tf_tree.mounting(self._base, laser)
            elif role == "odometry":
                self._base = frame_name(message.child_frame_id) or "base_link"
            elif role == "tf":
                tf_tree.add(message)
            if role == self._main_role or self._wheel_pose(role, message):
                stamps[role != self._main_role].append((_stamp(message), recorded))
            if (found or self._camera) and min(map(len, stamps)) >= _PROBED_STAMPS:
                break
        if self._damage and not all(stamps):
            raise GazewayError(f"{self._path} is not a readable ROS bag: {self._damage}")
        self.share_read, self._damage = 0.0, ""
        if not stamps[1]:
            raise GazewayError(f"{self._path} has no odometry: no Odometry topic, and no tf from an odom frame")
        found = found or tf_tree.mounting(self._base, laser)
        if not (found or mounting):
            self.notes.append(
                f"no tf joins {self._base} to {laser}, so the laser is taken to be at the axle; see --laser"
            )
        logged, self._upside_down = found or (Pose(), False)
        self._mounting = mounting or logged
        self._trusts_stamps = _share_a_clock(*stamps)
        if not self._trusts_stamps:
            self.notes.append("the laser's and the wheels' stamps disagree, so the recorder's clock is used")

    def _find_base(self, chain: list[str]) -> None:
        if not self._has_odometry_topic:
            for child, parent in pairwise(chain):
                if "odom" in parent.lower():
                    self._base, self._odometry_frame = child, parent
                    return

    def _wheel_pose(self, role: str, message: Any) -> Pose | None:
        if role == "odometry":
            return planar(message.pose.pose.position, message.pose.pose.orientation)
        wheels = self._odometry_frame, self._base
        if role == "tf" and (frame_name(message.header.frame_id), frame_name(message.child_frame_id)) == wheels:
            return planar(message.transform.translation, message.transform.rotation)
        return None

    def _scan(self, t: float, message: Any) -> Scan:
        if len(message.ranges) > MOST_BEAMS:
            raise GazewayError(f"{self._path} has a scan of {len(message.ranges):,} beams; the limit is {MOST_BEAMS:,}")
        ranges = np.where(message.ranges < message.range_min, np.nan, message.ranges).astype(np.float64)
        angles = message.angle_min + message.angle_increment * np.arange(len(ranges))
        reach = message.range_max if message.range_max > 0 else math.inf
        angles, intensities = -angles if self._upside_down else angles, message.intensities.astype(np.float64)
        return Scan(t, LASER_NAME, self._mounting, angles, ranges, min(reach, 100.0), intensities)


def _cause(error: Exception) -> str:
    return " ".join(str(error).split())[:200] or type(error).__name__


def _stamp(message: Any) -> float:
    return message.header.stamp.sec + message.header.stamp.nanosec / 1e9


def _share_a_clock(*topics: list[tuple[float, float]]) -> bool:
    if any(len(stamps) > 2 and len({stamp for stamp, _ in stamps}) < len(stamps) / 2 for stamps in topics):
        return False
    delays = [statistics.median(recorded - stamp for stamp, recorded in stamps) for stamps in topics if stamps]
    return max(delays) - min(delays) < _SAME_CLOCK


def _is_current(track: deque[tuple[float, Pose]], t: float) -> bool:
    """Whether the wheels have kept to their own rate until `t`."""
    if len(track) < 2:
        return bool(track) and t - track[0][0] <= _MAX_EXTRAPOLATION
    period = (track[-1][0] - track[0][0]) / (len(track) - 1)
    return t - track[-1][0] <= max(MISSED_READINGS * period, _MAX_EXTRAPOLATION)


def _odometry_at(track: deque[tuple[float, Pose]], t: float) -> Pose:
    """Interpolates the odometry read so far, and extrapolates a little past its end."""
    if len(track) < 4 or t <= track[-1][0]:
        return pose_at(track, t)
    (earlier_t, earlier), (later_t, later) = track[-4], track[-1]
    if not later.is_near(earlier, 1.0, 1.0):
        return later
    return earlier.interpolate(
        later, 1 + min(t - later_t, _MAX_EXTRAPOLATION, later_t - earlier_t) / (later_t - earlier_t)
    )
