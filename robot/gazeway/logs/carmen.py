"""CARMEN logs: the FLASER lines, or where there are none, the ROBOTLASER1 lines."""

import itertools
import math
import statistics
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gazeway.errors import GazewayError
from gazeway.geometry import FARTHEST, Array, Pose
from gazeway.logs.lines import Lines
from gazeway.logs.recording import LASER_NAME, MOST_BEAMS, Sweep
from gazeway.perception.readings import Scan

_KINDS = ("FLASER", "ROBOTLASER1")
_SURVEYED_LINES, _SURVEYED_MOUNTINGS = 100_000, 20
_FARTHEST_MOUNTING = 1.5
_NO_ECHO_FROM = 32.0  # loggers write 32.767, 51 or 81.9
_HALF_CIRCLE_COUNTS = (180, 181, 360, 361, 720, 721)
_SHORTEST_REACH = 3.9


class _Fan(NamedTuple):
    first: float
    step: float
    reach: float


class _Line(NamedTuple):
    ranges: Array
    fan: _Fan | None
    laser: Pose
    robot: Pose
    t: float | None
    ending: int  # the words after the poses


class CarmenLog:
    def __init__(self, path: Path, mounting: Pose | None = None) -> None:
        self._lines = Lines(path)
        self.notes: list[str] = []
        self.share_read = 0.0
        self._fans: dict[int, _Fan] = {}
        surveyed, stated = self._survey()
        self._kind = next((kind for kind in _KINDS if surveyed[kind]), "")
        if not self._kind:
            cause = "its gzip data is damaged" if self._lines.is_cut_short else "it is no CARMEN log or ROS bag"
            raise GazewayError(f"{path} has no readable FLASER or ROBOTLASER1 line: {cause}")
        self._logged_mounting = _steady_mounting(surveyed[self._kind]) or Pose(
            stated.get("robot_frontlaser_offset", 0.0)
        )
        self._mounting = mounting or self._logged_mounting
        self._usual_ending = statistics.mode(line.ending for line in surveyed[self._kind])
        count = statistics.mode(len(line.ranges) for line in surveyed[self._kind])
        if fan := self._fans.get(count) or _stated_fan(stated, count):
            self._fans[count] = fan
        elif count not in _HALF_CIRCLE_COUNTS:
            self.notes.append(
                f"the log does not state its field of view, so its {count} beams are taken to span 180 deg"
            )

    def sweeps(self) -> Iterator[Sweep]:
        t, odometry, damaged = 0.0, None, []
        for number, text in enumerate(self._lines, 1):
            words = _words(text, (self._kind,))
            if not words:
                continue
            self.share_read = self._lines.share_read
            line = _parse(words, is_whole=text.endswith("\n"))
            if (
                line
                and line.ending != self._usual_ending
                and not (odometry and self._odometry_of(line).is_near(odometry, 1, 1))
            ):
                line = None  # a range is missing, and all after it has shifted
            if line is None and not text.endswith("\n"):
                self.notes.append(f"the log is cut off in line {number}, which is left out")
            elif line is None:
                damaged.append(number)
                yield Sweep(Scan(t, LASER_NAME, self._mounting, np.empty(0), np.empty(0), 0.0), odometry or Pose())
            else:
                t = t if line.t is None else line.t
                odometry = self._odometry_of(line)
                yield Sweep(self._scan(t, line), odometry)
        if damaged:
            self.notes.append(f"damaged scans are taken as blind: {len(damaged)}, the first in line {damaged[0]}")
        if self._lines.is_cut_short:
            self.notes.append("the gzip data is cut off or damaged; the log was read as far as that")

    def _survey(self) -> tuple[dict[str, list[_Line]], dict[str, float]]:
        """The first scans, up to some that give both poses, and the numbers of the PARAM lines."""
        surveyed: dict[str, list[_Line]] = {kind: [] for kind in _KINDS}
        stated, placed = {}, 0
        for text in itertools.islice(self._lines, _SURVEYED_LINES):
            words = _words(text, ("PARAM", *_KINDS))
            if words[:1] == ["PARAM"] and (number := _first_number(words[2:3])) is not None:
                stated[words[1].lower()] = number
            elif words and words[0] in _KINDS and (line := _parse(words, is_whole=text.endswith("\n"))):
                surveyed[words[0]].append(line)
                if line.fan:
                    self._fans[len(line.ranges)] = line.fan
                placed += any(line.laser) and any(line.robot)
                if placed >= _SURVEYED_MOUNTINGS or len(surveyed[words[0]]) >= 2000:
                    break
        return surveyed, stated

    def _odometry_of(self, line: _Line) -> Pose:
        """Some loggers leave the robot's pose at zero."""
        return (
            line.laser.compose(self._logged_mounting.inverse())
            if any(line.laser) and not any(line.robot)
            else line.robot
        )

    def _scan(self, t: float, line: _Line) -> Scan:
        ranges, count = line.ranges, len(line.ranges)
        fan = line.fan or self._fans.get(count) or _Fan(-math.pi / 2, math.pi / max(count - count % 2, 1), math.inf)
        reach = min(fan.reach, _NO_ECHO_FROM)
        farthest = ranges.max(initial=0, where=np.isfinite(ranges))
        if _SHORTEST_REACH < farthest < reach and np.count_nonzero(ranges == farthest) >= 3:
            reach = float(farthest)  # a short-sighted laser's mark for no echo
        return Scan(t, LASER_NAME, self._mounting, _angles(fan, count), ranges, reach)


def _stated_fan(stated: dict[str, float], count: int) -> _Fan | None:
    span, step = stated.get("laser_front_laser_fov", 0.0), math.radians(stated.get("laser_front_laser_resolution", 0.0))
    span = math.radians(span) if span > 7 else span  # some state it in degrees
    return _Fan(-span / 2, step, math.inf) if abs(step * (count - 1) - span) < 1.5 * step else None


@lru_cache(maxsize=4)
def _angles(fan: _Fan, count: int) -> Array:
    return fan.first + fan.step * np.arange(count)


def _words(text: str, kinds: tuple[str, ...]) -> list[str]:
    """The words of a line of one of the kinds, and none of any other line."""
    if not text.lstrip()[:12].upper().startswith(kinds):
        return []
    words = text.replace(";", " ").replace(",", ".").replace("\N{MINUS SIGN}", "-").split()
    words[0] = words[0].upper()
    return words if words[0] in kinds else []


def _parse(words: list[str], is_whole: bool) -> _Line | None:
    try:
        fan, at = None, 1
        if words[0] == "ROBOTLASER1":
            fan, at = _Fan(float(words[2]), float(words[4]), float(words[5])), 8
        count = int(words[at])
        ranges, at = np.array(words[at + 1 : at + 1 + count], dtype=np.float64), at + 1 + count
        if fan:
            at += 1 + int(words[at])
        poses, ending = [float(word) for word in words[at : at + 6]], words[at + (11 if fan else 6) :]
    except (ValueError, IndexError):
        return None
    is_sound = 0 <= count <= MOST_BEAMS and len(poses) == 6 and all(abs(value) < FARTHEST for value in poses)
    if not is_sound or len(ending) > 3 or not (is_whole or len(ending) > 1) or (fan and math.isnan(sum(fan))):
        return None
    return _Line(ranges, fan, Pose(*poses[:3]), Pose(*poses[3:]), _first_number(ending), len(ending))


def _first_number(words: list[str]) -> float | None:
    for word in words:
        try:
            if math.isfinite(number := float(word)):
                return number
        except ValueError:
            continue
    return None


def _steady_mounting(lines: list[_Line]) -> Pose | None:
    """In a log that SLAM has corrected, the laser's pose is no longer tied to the robot's."""
    mountings = [line.robot.between(line.laser) for line in lines if any(line.laser) and any(line.robot)]
    if not mountings:
        return None
    middle = sorted(mountings)[len(mountings) // 2]
    agreeing = sum(mounting.is_near(middle, 0.01, 0.01) for mounting in mountings)
    return middle if agreeing > len(mountings) / 2 and middle.distance_to(Pose()) < _FARTHEST_MOUNTING else None
