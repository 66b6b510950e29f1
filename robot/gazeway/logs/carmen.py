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
from gazeway.logs.lines import LogLines
from gazeway.logs.recording import LASER_NAME, MOST_BEAMS, LoggedScan
from gazeway.perception.readings import Scan

_KINDS = ("FLASER", "ROBOTLASER1")
_PROBED_LINES = 100_000  # at most, that are read first to learn the log's layout
_PROBED_MOUNTINGS = 20  # scans with both poses, from which the laser's mounting is found
_FARTHEST_MOUNTING = 1.5  # metres from the axle
_NO_ECHO_FROM = 32.0  # metres; loggers write 32.767, 51 or 81.9
_HALF_CIRCLE_COUNTS = (180, 181, 360, 361, 720, 721)
_SHORTEST_REACH = 3.9  # metres; a repeated longest range below this is a wall, and not a laser's maximum


class _BeamLayout(NamedTuple):
    first: float
    step: float
    reach: float


class _LaserLine(NamedTuple):
    ranges: Array
    layout: _BeamLayout | None
    laser: Pose
    robot: Pose
    t: float | None
    ending: int  # the number of words after the poses


class CarmenLog:
    def __init__(self, path: Path, mounting: Pose | None = None, upside_down: bool = False) -> None:
        self._lines, self._upside_down = LogLines(path), upside_down
        self.notes: list[str] = []
        self.share_read = 0.0
        self._layouts: dict[int, _BeamLayout] = {}
        probed, stated = self._probe()
        self._kind = next((kind for kind in _KINDS if probed[kind]), "")
        if not self._kind:
            cause = "its gzip data is damaged" if self._lines.is_cut_short else "it is no CARMEN log or ROS bag"
            raise GazewayError(f"{path} has no readable FLASER or ROBOTLASER1 line: {cause}")
        self._logged_mounting = _steady_mounting(probed[self._kind]) or Pose(stated.get("robot_frontlaser_offset", 0.0))
        self._mounting = mounting or self._logged_mounting
        self._usual_ending = statistics.mode(line.ending for line in probed[self._kind])
        count = statistics.mode(len(line.ranges) for line in probed[self._kind])
        if layout := self._layouts.get(count) or _stated_layout(stated, count):
            self._layouts[count] = layout
        elif count not in _HALF_CIRCLE_COUNTS:
            self.notes.append(
                f"the log does not state its field of view, so its {count} beams are taken to span 180 deg"
            )

    def sweeps(self) -> Iterator[LoggedScan]:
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
                yield LoggedScan(Scan(t, LASER_NAME, self._mounting, np.empty(0), np.empty(0), 0.0), odometry or Pose())
            else:
                t = t if line.t is None else line.t
                odometry = self._odometry_of(line)
                yield LoggedScan(self._scan(t, line), odometry)
        if damaged:
            self.notes.append(f"damaged scans are taken as blind: {len(damaged)}, the first in line {damaged[0]}")
        if self._lines.is_cut_short:
            self.notes.append("the gzip data is cut off or damaged; the log was read as far as that")

    def _probe(self) -> tuple[dict[str, list[_LaserLine]], dict[str, float]]:
        """The first scans, up to some that give both poses, and the numbers of the PARAM lines."""
        probed: dict[str, list[_LaserLine]] = {kind: [] for kind in _KINDS}
        stated, placed = {}, 0
        for text in itertools.islice(self._lines, _PROBED_LINES):
            words = _words(text, ("PARAM", *_KINDS))
            if words[:1] == ["PARAM"] and (number := _first_number(words[2:3])) is not None:
                stated[words[1].lower()] = number
            elif words and words[0] in _KINDS and (line := _parse(words, is_whole=text.endswith("\n"))):
                probed[words[0]].append(line)
                if line.layout:
                    self._layouts[len(line.ranges)] = line.layout
                placed += any(line.laser) and any(line.robot)
                if placed >= _PROBED_MOUNTINGS or len(probed[words[0]]) >= 2000:
                    break
        return probed, stated

    def _odometry_of(self, line: _LaserLine) -> Pose:
        """Some loggers leave the robot's pose at zero."""
        return (
            line.laser.compose(self._logged_mounting.inverse())
            if any(line.laser) and not any(line.robot)
            else line.robot
        )

    def _scan(self, t: float, line: _LaserLine) -> Scan:
        ranges, count = line.ranges, len(line.ranges)
        layout = (
            line.layout
            or self._layouts.get(count)
            or _BeamLayout(-math.pi / 2, math.pi / max(count - count % 2, 1), math.inf)
        )
        reach = min(layout.reach, _NO_ECHO_FROM)
        farthest = ranges.max(initial=0, where=np.isfinite(ranges))
        if _SHORTEST_REACH < farthest < reach and np.count_nonzero(ranges == farthest) >= 3:
            reach = float(farthest)  # a short-sighted laser's mark for no echo
        angles = _angles(layout, count)
        return Scan(t, LASER_NAME, self._mounting, -angles if self._upside_down else angles, ranges, reach)


def _stated_layout(stated: dict[str, float], count: int) -> _BeamLayout | None:
    span, step = stated.get("laser_front_laser_fov", 0.0), math.radians(stated.get("laser_front_laser_resolution", 0.0))
    span = math.radians(span) if span > 7 else span  # some state it in degrees
    return _BeamLayout(-span / 2, step, math.inf) if abs(step * (count - 1) - span) < 1.5 * step else None


@lru_cache(maxsize=4)
def _angles(layout: _BeamLayout, count: int) -> Array:
    return layout.first + layout.step * np.arange(count)


def _words(text: str, kinds: tuple[str, ...]) -> list[str]:
    """The words of a line of one of the kinds, and none of any other line."""
    if not text.lstrip()[:12].upper().startswith(kinds):
        return []
    words = text.replace(";", " ").replace(",", ".").replace("\N{MINUS SIGN}", "-").split()
    words[0] = words[0].upper()
    return words if words[0] in kinds else []


def _parse(words: list[str], is_whole: bool) -> _LaserLine | None:
    try:
        layout, at = None, 1
        if words[0] == "ROBOTLASER1":
            layout, at = _BeamLayout(float(words[2]), float(words[4]), float(words[5])), 8
        count = int(words[at])
        ranges, at = np.array(words[at + 1 : at + 1 + count], dtype=np.float64), at + 1 + count
        if layout:
            at += 1 + int(words[at])
        poses, ending = [float(word) for word in words[at : at + 6]], words[at + (11 if layout else 6) :]
    except (ValueError, IndexError):
        return None
    is_valid = 0 <= count <= MOST_BEAMS and len(poses) == 6 and all(abs(value) < FARTHEST for value in poses)
    if not is_valid or len(ending) > 3 or not (is_whole or len(ending) > 1) or (layout and math.isnan(sum(layout))):
        return None
    return _LaserLine(ranges, layout, Pose(*poses[:3]), Pose(*poses[3:]), _first_number(ending), len(ending))


def _first_number(words: list[str]) -> float | None:
    for word in words:
        try:
            if math.isfinite(number := float(word)):
                return number
        except ValueError:
            continue
    return None


def _steady_mounting(lines: list[_LaserLine]) -> Pose | None:
    """In a log that SLAM has corrected, the laser's pose is no longer tied to the robot's."""
    mountings = [line.robot.between(line.laser) for line in lines if any(line.laser) and any(line.robot)]
    if not mountings:
        return None
    middle = sorted(mountings)[len(mountings) // 2]
    agreeing = sum(mounting.is_near(middle, 0.01, 0.01) for mounting in mountings)
    return middle if agreeing > len(mountings) / 2 and middle.distance_to(Pose()) < _FARTHEST_MOUNTING else None
