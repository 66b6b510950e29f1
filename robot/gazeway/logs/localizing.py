"""Runs the chair's own localizer over a recording."""

import math
from collections.abc import Iterable, Iterator
from typing import TextIO

from gazeway.geometry import Pose, Twist
from gazeway.localization.localizer import Estimate
from gazeway.logs.recording import LoggedScan
from gazeway.methods import make_learning_localizer
from gazeway.perception.odometry import corrected
from gazeway.perception.percept import Percept
from gazeway.perception.signs import find_signs
from gazeway.perception.view import View
from gazeway.profile.chair import Chair, OdometrySettings
from gazeway.world.floor_plan import FloorPlan


def percept_of(sweep: LoggedScan) -> Percept:
    scan, odometry = sweep.scan, sweep.odometry
    view, detections = View.of(scan, odometry), find_signs(sweep.picture) if sweep.picture else []
    seen, gyro_angles = [(detection, odometry) for detection in detections], [sweep.turning] if sweep.turning else []
    return Percept(
        scan.t, odometry, Twist(), view, [view], scans=[(scan, odometry)], detections=seen, gyro_angles=gyro_angles
    )


def localize(
    sweeps: Iterable[LoggedScan], plan: FloorPlan, chair: Chair, start: Pose | None = None, seed: int = 0
) -> Iterator[tuple[LoggedScan, Estimate]]:
    """Each estimate rests on its own sweep and those before it."""
    localizer = make_learning_localizer(plan, chair, start, seed)
    for sweep in _corrected(sweeps, chair.odometry):
        yield sweep, localizer.update(percept_of(sweep))


def _corrected(sweeps: Iterable[LoggedScan], by: OdometrySettings) -> Iterator[LoggedScan]:
    last = pose = Pose()
    for sweep in sweeps:
        pose, last = pose.compose(corrected(last.between(sweep.odometry), by)), sweep.odometry
        is_corrected = by.drift or by.translation or by.rotation
        yield LoggedScan(sweep.scan, pose, sweep.turning, sweep.picture) if is_corrected else sweep


class PoseWriter:
    def __init__(self, table: TextIO, tum: TextIO | None = None) -> None:
        self._table, self._tum = table, tum
        self.scans = self.localized = 0
        table.write("scan,t,x,y,theta,localized\n")

    def write(self, t: float, estimate: Estimate) -> None:
        x, y, theta = estimate.pose
        self._table.write(f"{self.scans},{t:.6f},{x:.4f},{y:.4f},{theta:.5f},{estimate.localized:d}\n")
        if self._tum and estimate.localized:
            self._tum.write(f"{t:.6f} {x:.4f} {y:.4f} 0 0 0 {math.sin(theta / 2):.6f} {math.cos(theta / 2):.6f}\n")
        self.scans += 1
        self.localized += estimate.localized
