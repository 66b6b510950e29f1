"""The beams of all lasers in one frame: that of the chair at one moment."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.perception.readings import Scan

# The columns of a beam: where it starts, its unit direction, its range (infinite without an echo), its laser's reach.
X, Y, DX, DY, RANGE, REACH = range(6)


@dataclass(frozen=True, eq=False)
class View:
    t: float
    odometry: Pose
    beams: Array

    @classmethod
    def of(cls, scan: Scan, odometry: Pose) -> "View":
        read = scan.has_reading
        headings, ranges = scan.angles[read] + scan.mounting.theta, scan.ranges[read]
        beams = np.empty((len(ranges), 6))
        beams[:, X], beams[:, Y] = scan.mounting.x, scan.mounting.y
        beams[:, DX], beams[:, DY] = np.cos(headings), np.sin(headings)
        beams[:, RANGE], beams[:, REACH] = np.where(ranges < scan.max_range, ranges, np.inf), scan.max_range
        return cls(scan.t, odometry, beams)

    @classmethod
    def merged(cls, views: Sequence["View"]) -> "View":
        newest = max(views, key=lambda view: view.t)
        return cls(newest.t, newest.odometry, np.vstack([view.beams_from(newest.odometry) for view in views]))

    def beams_from(self, odometry: Pose) -> Array:
        """The same beams in the frame of the chair at another moment."""
        return self.beams if odometry == self.odometry else carried(self.beams, odometry.step_to(self.odometry))

    @cached_property
    def echoes(self) -> Array:
        return self.beams[np.isfinite(self.beams[:, RANGE])]

    @cached_property
    def points(self) -> Array:
        return end_points(self.echoes)


def carried(beams: Array, frame: Pose) -> Array:
    return np.hstack([frame.carry(beams[:, :2]), frame.rotate(beams[:, DX : DY + 1]), beams[:, RANGE:]])


def end_points(echoes: Array) -> Array:
    return echoes[:, :2] + echoes[:, DX : DY + 1] * echoes[:, RANGE, None]


NOTHING_SEEN = View(-np.inf, Pose(), np.empty((0, 6)))
