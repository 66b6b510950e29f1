"""Estimates the wheels' scales, the track and the lasers' mountings from a drive, with no map.

Scans that were taken a little apart are laid on each other. The figures sought are those with which odometry tells of
the same motions.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import optimize, spatial

from gazeway.chair import Chair
from gazeway.errors import GazewayError
from gazeway.geometry import Array, Pose, Twist, wrap
from gazeway.localization.matching import surface_points
from gazeway.logs.recording import Sweep
from gazeway.perception.view import View

_APART_METRES, _APART_RADIANS = 0.4, 0.35
_LONGEST_GAP = 0.5
_REACHES = (0.4, 0.3, 0.2, 0.12, 0.08, 0.05, 0.05, 0.05)  # within which two points are paired, round by round
_FEWEST_PAIRS, _POINT_ERROR = 30, 0.02
_SLIP = np.array([0.005, 0.003, 0.01])  # in x, y and heading, over one such motion
_FEWEST_MOTIONS = 20
_LOOSEST = (0.004, 0.004, 0.006), (0.01, 0.01, math.radians(0.3))  # deviations beyond which a figure is not given


class Calibration(NamedTuple):
    left_scale: float
    right_scale: float
    track_width: float
    mountings: dict[str, Pose]
    motions: int


class _Motion(NamedTuple):
    laser: int
    wheels: Array  # rows of the metres that the left and the right wheel counted
    seen: Pose  # the laser's own step
    whitening: Array


def calibrate(chair: Chair, drives: Mapping[str, Sequence[Sweep]]) -> Calibration:
    """`drives` holds the sweeps of some of the chair's lasers, with the odometry that this profile gave."""
    lasers, track = [laser for laser in chair.lasers if laser.name in drives], chair.drive.track_width
    motions = [
        motion for n, laser in enumerate(lasers) for motion in _motions(drives[laser.name], n, laser.mounting, track)
    ]
    more = "drive for two minutes or so, with straight stretches and turns on the spot both ways, in sight of walls"
    if any(sum(motion.laser == n for motion in motions) < _FEWEST_MOTIONS for n in range(len(lasers))):
        raise GazewayError(f"the drive shows too little motion; {more}")

    def misses(figures: Array) -> Array:
        return np.concatenate([motion.whitening @ _miss(motion, figures, track) for motion in motions])

    fit = optimize.least_squares(misses, np.r_[1, 1, 1, *(laser.mounting for laser in lasers)], loss="soft_l1")
    scatter = 1.5 * float(np.median(np.abs(fit.fun)))
    deviations = max(scatter, 0.3) * np.sqrt(np.diag(np.linalg.inv(fit.jac.T @ fit.jac + 1e-6 * np.eye(len(fit.x)))))
    if (deviations > np.r_[_LOOSEST[0], _LOOSEST[1] * len(lasers)]).any():
        raise GazewayError(f"the drive does not pin every figure down; {more}")
    if scatter > 3 or np.abs(fit.x[:3] - 1).max() > 0.2:
        raise GazewayError(
            "the wheels and the laser do not agree; check upside_down, the laser's theta and the wheels' signs"
        )
    left, right, width = fit.x[:3].tolist()
    mountings = {laser.name: Pose.of(fit.x[3 + 3 * n :]) for n, laser in enumerate(lasers)}
    return Calibration(
        left * chair.drive.left_scale, right * chair.drive.right_scale, width * track, mountings, len(motions)
    )


def _miss(motion: _Motion, figures: Array, track: float) -> Array:
    left, right = (motion.wheels * figures[:2]).T
    turns = (right - left) / (track * figures[2])
    way = ((left + right) / 2 * np.sinc(turns / math.tau) * np.exp(1j * (turns.cumsum() - turns / 2))).sum()
    mounting = Pose(*figures[3 + 3 * motion.laser :][:3])
    x, y, theta = mounting.step_to(Pose(way.real, way.imag, turns.sum()).then(mounting))
    return np.array([x - motion.seen.x, y - motion.seen.y, wrap(theta - motion.seen.theta)])


def _motions(sweeps: Sequence[Sweep], laser: int, mounting: Pose, track: float) -> list[_Motion]:
    motions, first, wheels = list[_Motion](), 0, list[tuple[float, float]]()
    for index in range(1, len(sweeps)):
        step = sweeps[index - 1].odometry.step_to(sweeps[index].odometry)
        arc = math.copysign(math.hypot(step.x, step.y), step.x) / float(np.sinc(step.theta / math.tau))
        wheels.append(Twist(arc, step.theta).wheel_speeds(track))
        rolled = sweeps[first].odometry.step_to(sweeps[index].odometry)
        is_broken = abs(sweeps[index].scan.t - sweeps[index - 1].scan.t) > _LONGEST_GAP
        if is_broken or not rolled.is_near(Pose(), _APART_METRES, _APART_RADIANS):
            guess = mounting.step_to(rolled.then(mounting))
            if not is_broken and (match := _match(_surfaces(sweeps[first]), _surfaces(sweeps[index])[:, :2], guess)):
                whitening = np.linalg.inv(np.linalg.cholesky(match[1] + np.diag(_SLIP**2)))
                motions.append(_Motion(laser, np.array(wheels), match[0], whitening))
            first, wheels = index, []
    return motions


def _surfaces(sweep: Sweep) -> Array:
    """In the laser's own frame."""
    return surface_points(View.of(replace(sweep.scan, mounting=Pose()), Pose()).echoes)


def _match(surfaces: Array, points: Array, pose: Pose) -> tuple[Pose, Array] | None:
    """Point-to-line ICP: the pose that lays the points on the surfaces, and its covariance."""
    surfaces = surfaces[surfaces[:, 4:].any(axis=1)]
    if min(len(surfaces), len(points)) < _FEWEST_PAIRS:
        return None
    tree = spatial.KDTree(surfaces[:, :2])
    for reach in _REACHES:
        moved = pose.carry(points)
        distances, nearest = tree.query(moved)
        normals, arms = surfaces[nearest, 4:], moved - pose[:2]
        residuals = ((moved - surfaces[nearest, :2]) * normals).sum(axis=1)
        paired = (np.abs(residuals) < reach) & (distances < reach + 0.1)
        if paired.sum() < _FEWEST_PAIRS:
            return None
        slopes = np.c_[normals, arms[:, 0] * normals[:, 1] - arms[:, 1] * normals[:, 0]][paired]
        inverse = np.linalg.inv(slopes.T @ slopes + 1e-3 * np.eye(3))
        pose = Pose.of(pose - inverse @ slopes.T @ residuals[paired])
    return pose, _POINT_ERROR**2 * inverse
