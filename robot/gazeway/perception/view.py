"""The beams of all lasers in one frame: that of the chair at one moment."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gazeway.compiled import kernel
from gazeway.geometry import Array, Pose
from gazeway.perception.readings import Scan

# The columns of a beam: where it starts, its unit direction, its range (infinite without an echo), its laser's reach.
X, Y, DX, DY, RANGE, REACH = range(6)


@dataclass(frozen=True, eq=False)
class View:
    t: float
    odometry: Pose
    beams: Array
    sensor: str = ""  # unless merged

    @classmethod
    def of(cls, scan: Scan, odometry: Pose) -> "View":
        angles, ranges = (np.ascontiguousarray(values, np.float64) for values in (scan.angles, scan.ranges))
        beams = _beams(tuple(map(float, scan.mounting)), angles, ranges, float(scan.max_range))
        return cls(scan.t, odometry, beams, scan.sensor)

    @classmethod
    def merged(cls, views: Sequence["View"]) -> "View":
        newest = max(views, key=lambda view: view.t)
        return cls(newest.t, newest.odometry, np.vstack([view.beams_from(newest.odometry) for view in views]))

    def beams_from(self, odometry: Pose) -> Array:
        """The same beams in the frame of the chair at another moment."""
        return (
            self.beams
            if odometry == self.odometry
            else transformed_beams(self.beams, odometry.between(self.odometry)[:])
        )

    @cached_property
    def echoes(self) -> Array:
        return self.beams.compress(np.isfinite(self.beams[:, RANGE]), axis=0)

    @cached_property
    def points(self) -> Array:
        return end_points(self.echoes)


@kernel
def _beams(mounting: tuple[float, ...], angles: Array, ranges: Array, reach: float) -> Array:
    beams, count = np.empty((len(ranges), 6)), 0
    for index in range(len(ranges)):
        heading = mounting[2] + angles[index]
        if ranges[index] > 0 and math.isfinite(heading):
            beams[count, X], beams[count, Y], beams[count, REACH] = mounting[0], mounting[1], reach
            beams[count, DX], beams[count, DY] = math.cos(heading), math.sin(heading)
            beams[count, RANGE] = ranges[index] if ranges[index] < reach else math.inf
            count += 1
    return beams[:count]


@kernel
def transformed_beams(beams: Array, frame: tuple[float, float, float]) -> Array:
    moved, cos, sin = beams.copy(), math.cos(frame[2]), math.sin(frame[2])
    for beam in range(len(beams)):
        x, y, dx, dy = beams[beam, X], beams[beam, Y], beams[beam, DX], beams[beam, DY]
        moved[beam, X], moved[beam, Y] = frame[0] + cos * x - sin * y, frame[1] + sin * x + cos * y
        moved[beam, DX], moved[beam, DY] = cos * dx - sin * dy, sin * dx + cos * dy
    return moved


def end_points(echoes: Array) -> Array:
    return echoes[:, :2] + echoes[:, DX : DY + 1] * echoes[:, RANGE, None]


EMPTY_VIEW = View(-np.inf, Pose(), np.empty((0, 6)))
