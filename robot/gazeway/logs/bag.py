"""ROS 1 bags and ROS 2 bags (db3 and MCAP): one laser, with odometry from a topic or from tf."""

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
from gazeway.logs.frames import Frames, frame_name, planar
from gazeway.logs.recording import MOST_BEAMS, Choices, Sweep
from gazeway.perception.odometry import pose_at
from gazeway.perception.readings import Scan

_SCAN, _ODOMETRY = "sensor_msgs/msg/LaserScan", "nav_msgs/msg/Odometry"
_TF = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")
_SURVEYED_STAMPS, _SURVEYED_MESSAGES = 20, 20_000
_SAME_CLOCK = 0.5  # seconds by which two topics' delays may differ
_LONGEST_GUESS, _LONGEST_SILENCE = 0.3, 1.0


class Bag:
    def __init__(self, path: Path, choices: Choices) -> None:
        self._path = path
        self.notes: list[str] = []
        self.share_read, self._damage = 0.0, ""
        with self._opened() as reader:
            self._scan_topic = self._topic(reader, _SCAN, choices.scan_topic, "--scan-topic")
            self._odometry_topic = self._topic(reader, _ODOMETRY, choices.odometry_topic, "--odom-topic")
            if self._scan_topic is None:
                topics = ", ".join(sorted(reader.topics)) or "none"
                raise GazewayError(f"{path} has no LaserScan topic; its topics are: {topics}")
            self._survey(reader, choices.mounting)

    def sweeps(self) -> Iterator[Sweep]:
        track: deque[tuple[float, Pose]] = deque(maxlen=500)
        without_odometry, first_scan = 0, math.inf
        with self._opened() as reader:
            for kind, recorded, message in self._messages(reader, with_tf=self._odometry_topic is None):
                t = _stamp(message) if self._trusts_stamps else recorded
                if kind == _SCAN:
                    scan, first_scan = self._scan(t, message), min(first_scan, t)
                    without_odometry += t - (track[-1][0] if track else first_scan) > _LONGEST_SILENCE
                    # The stamp is the first beam's, and the recorder gets a scan after its last.
                    half_sweep = min(abs(message.time_increment) * len(message.ranges), 0.25) / 2
                    moment = t + (half_sweep if self._trusts_stamps else -half_sweep)
                    yield Sweep(scan, _odometry_at(track, moment if math.isfinite(moment) else t))
                elif (pose := self._wheel_pose(kind, message)) and math.isfinite(sum(pose)):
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

    def _topic(self, reader: AnyReader, kind: str, chosen: str | None, option: str) -> str | None:
        topics = sorted({link.topic for link in reader.connections if link.msgtype == kind and link.msgcount})
        fitting = [topic for topic in topics if chosen is None or frame_name(topic) == frame_name(chosen)]
        if len(fitting) > 1 or (chosen and not fitting):
            name = kind.rsplit("/", 1)[1]
            problem = f"no {name} topic {chosen}" if chosen else f"several {name} topics"
            raise GazewayError(f"{self._path} has {problem}; give {option} one of: {', '.join(topics) or 'none'}")
        return fitting[0] if fitting else None

    def _messages(self, reader: AnyReader, with_tf: bool) -> Iterator[tuple[str, float, Any]]:
        """Each message's kind and time of recording. Every transform of a tf message counts as a message."""
        topics = (self._scan_topic, self._odometry_topic)
        links = [link for link in reader.connections if link.topic in topics or (with_tf and link.msgtype in _TF)]
        try:
            for link, nanoseconds, raw in reader.messages(links):
                message: Any = reader.deserialize(raw, link.msgtype)
                self.share_read = (nanoseconds - reader.start_time + 1) / (reader.duration + 1)
                for part in message.transforms if link.msgtype in _TF else [message]:
                    yield link.msgtype, nanoseconds / 1e9, part
        except Exception as error:
            self._damage = _cause(error)

    def _survey(self, reader: AnyReader, mounting: Pose | None) -> None:
        """Finds from the first messages how the laser is mounted, and whether it shares a clock with the wheels."""
        frames, laser, found = Frames(), "", None
        self._base = self._odometry_frame = ""
        stamps: tuple[list[tuple[float, float]], ...] = ([], [])
        for _, (kind, recorded, message) in zip(range(_SURVEYED_MESSAGES), self._messages(reader, True), strict=False):
            if kind == _SCAN:
                laser = frame_name(message.header.frame_id)
                self._find_base(frames.ancestors(laser))
                found = frames.mounting(self._base, laser)
            elif kind == _ODOMETRY:
                self._base = frame_name(message.child_frame_id) or "base_link"
            else:
                frames.add(message)
            if kind == _SCAN or self._wheel_pose(kind, message):
                stamps[kind != _SCAN].append((_stamp(message), recorded))
            if found and min(map(len, stamps)) >= _SURVEYED_STAMPS:
                break
        if self._damage and not all(stamps):
            raise GazewayError(f"{self._path} is not a readable ROS bag: {self._damage}")
        self.share_read, self._damage = 0.0, ""
        if not stamps[1]:
            raise GazewayError(f"{self._path} has no odometry: no Odometry topic, and no tf from an odom frame")
        found = found or frames.mounting(self._base, laser)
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
        if self._odometry_topic is None:
            for child, parent in pairwise(chain):
                if "odom" in parent.lower():
                    self._base, self._odometry_frame = child, parent
                    return

    def _wheel_pose(self, kind: str, message: Any) -> Pose | None:
        if kind == _ODOMETRY:
            return planar(message.pose.pose.position, message.pose.pose.orientation)
        if (frame_name(message.header.frame_id), frame_name(message.child_frame_id)) == (
            self._odometry_frame,
            self._base,
        ):
            return planar(message.transform.translation, message.transform.rotation)
        return None

    def _scan(self, t: float, message: Any) -> Scan:
        if len(message.ranges) > MOST_BEAMS:
            raise GazewayError(f"{self._path} has a scan of {len(message.ranges):,} beams; the limit is {MOST_BEAMS:,}")
        ranges = np.where(message.ranges < message.range_min, np.nan, message.ranges).astype(np.float64)
        angles = message.angle_min + message.angle_increment * np.arange(len(ranges))
        reach = message.range_max if message.range_max > 0 else math.inf
        return Scan(t, "laser", self._mounting, -angles if self._upside_down else angles, ranges, min(reach, 100.0))


def _cause(error: Exception) -> str:
    return " ".join(str(error).split())[:200] or type(error).__name__


def _stamp(message: Any) -> float:
    return message.header.stamp.sec + message.header.stamp.nanosec / 1e9


def _share_a_clock(*topics: list[tuple[float, float]]) -> bool:
    if any(len(stamps) > 2 and len({stamp for stamp, _ in stamps}) < len(stamps) / 2 for stamps in topics):
        return False
    delays = [statistics.median(recorded - stamp for stamp, recorded in stamps) for stamps in topics if stamps]
    return max(delays) - min(delays) < _SAME_CLOCK


def _odometry_at(track: deque[tuple[float, Pose]], t: float) -> Pose:
    """From what has been recorded so far: a little past its end, the last motion carries on."""
    if len(track) < 4 or t <= track[-1][0]:
        return pose_at(track, t)
    (earlier_t, earlier), (later_t, later) = track[-4], track[-1]
    if not later.is_near(earlier, 1.0, 1.0):
        return later
    return earlier.towards(later, 1 + min(t - later_t, _LONGEST_GUESS, later_t - earlier_t) / (later_t - earlier_t))
