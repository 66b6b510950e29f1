"""Calibrates the odometry (wheel scales and track width) and the lasers' extrinsics from a drive, with no map.

ICP between scans taken a little apart gives the laser's own motion. Least squares then finds the parameters with which
the odometry predicts the same motions.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import optimize

from gazeway.errors import GazewayError
from gazeway.geometry import Array, Pose, Twist, wrap
from gazeway.logs.recording import LoggedScan
from gazeway.mapping.icp import align, submap_of, surface_points_of
from gazeway.perception.view import View
from gazeway.profile.chair import Chair

_APART_METRES = 0.4  # of driving between two matched scans
_APART_RADIANS = 0.35  # of turning that end a motion too
_LONGEST_GAP = 0.5  # seconds between scans, beyond which a motion is dropped
_MIN_INLIERS = 30  # of a scan match
_NO_PRIOR = (1.0, 1.0)  # deviations in metres and radians, so loose that the points alone decide
_SLIP = np.array([0.005, 0.003, 0.01])  # deviations in metres, metres and radians, over one motion
_FEWEST_MOTIONS = 20
# The deviations beyond which no result is given.
_MAX_DRIVE_DEVIATIONS = (0.004, 0.004, 0.006)  # shares of the left scale, the right scale and the track width
_MAX_MOUNTING_DEVIATIONS = (0.01, 0.01, math.radians(0.3))  # metres, metres and radians


class DriveCalibration(NamedTuple):
    left_scale: float
    right_scale: float
    track_width: float
    mountings: dict[str, Pose]
    motions: int


class _MatchedMotion(NamedTuple):
    laser: int
    wheels: Array  # rows of the metres that the left and the right wheel counted
    laser_step: Pose  # the laser's own step
    whitening: Array


def calibrate(chair: Chair, drives: Mapping[str, Sequence[LoggedScan]]) -> DriveCalibration:
    """`drives` holds the sweeps of some of the chair's lasers, with the odometry that this profile gave."""
    lasers, track_width = [laser for laser in chair.lasers if laser.name in drives], chair.drive.track_width
    motions = [
        motion
        for n, laser in enumerate(lasers)
        for motion in _motions(drives[laser.name], n, laser.mounting, track_width)
    ]
    remedy = "drive for two minutes or so, with straight stretches and turns on the spot both ways, in sight of walls"
    if any(sum(motion.laser == n for motion in motions) < _FEWEST_MOTIONS for n in range(len(lasers))):
        raise GazewayError(f"the drive shows too little motion; {remedy}")

    def residuals(parameters: Array) -> Array:
        return np.concatenate([motion.whitening @ _residual(motion, parameters, track_width) for motion in motions])

    best = optimize.least_squares(residuals, np.r_[1, 1, 1, *(laser.mounting for laser in lasers)], loss="soft_l1")
    scatter = 1.5 * float(np.median(np.abs(best.fun)))
    deviations = max(scatter, 0.3) * np.sqrt(np.diag(np.linalg.inv(best.jac.T @ best.jac + 1e-6 * np.eye(len(best.x)))))
    if (deviations > np.r_[_MAX_DRIVE_DEVIATIONS, _MAX_MOUNTING_DEVIATIONS * len(lasers)]).any():
        raise GazewayError(f"the drive does not pin every figure down; {remedy}")
    if scatter > 3 or np.abs(best.x[:3] - 1).max() > 0.2:
        raise GazewayError(
            "the wheels and the laser do not agree; check upside_down, the laser's theta and the wheels' signs"
        )
    left, right, width = best.x[:3].tolist()
    mountings = {laser.name: Pose.of(best.x[3 + 3 * n :]) for n, laser in enumerate(lasers)}
    return DriveCalibration(
        left * chair.drive.left_scale, right * chair.drive.right_scale, width * track_width, mountings, len(motions)
    )


def _residual(motion: _MatchedMotion, parameters: Array, track_width: float) -> Array:
    left, right = (motion.wheels * parameters[:2]).T
    turns = (right - left) / (track_width * parameters[2])
    displacement = ((left + right) / 2 * np.sinc(turns / math.tau) * np.exp(1j * (turns.cumsum() - turns / 2))).sum()
    mounting = Pose(*parameters[3 + 3 * motion.laser :][:3])
    x, y, theta = mounting.between(Pose(displacement.real, displacement.imag, turns.sum()).compose(mounting))
    return np.array([x - motion.laser_step.x, y - motion.laser_step.y, wrap(theta - motion.laser_step.theta)])


def _motions(sweeps: Sequence[LoggedScan], laser: int, mounting: Pose, track_width: float) -> list[_MatchedMotion]:
    motions, first, wheels = list[_MatchedMotion](), 0, list[tuple[float, float]]()
    for index in range(1, len(sweeps)):
        step = sweeps[index - 1].odometry.between(sweeps[index].odometry)
        arc = math.copysign(math.hypot(step.x, step.y), step.x) / float(np.sinc(step.theta / math.tau))
        wheels.append(Twist(arc, step.theta).wheel_speeds(track_width))
        odometry_step = sweeps[first].odometry.between(sweeps[index].odometry)
        is_broken = abs(sweeps[index].scan.t - sweeps[index - 1].scan.t) > _LONGEST_GAP
        if is_broken or not odometry_step.is_near(Pose(), _APART_METRES, _APART_RADIANS):
            guess = mounting.between(odometry_step.compose(mounting))
            if not is_broken and (match := _match(_surfaces(sweeps[first]), _surfaces(sweeps[index]), guess)):
                whitening = np.linalg.inv(np.linalg.cholesky(match[1] + np.diag(_SLIP**2)))
                motions.append(_MatchedMotion(laser, np.array(wheels), match[0], whitening))
            first, wheels = index, []
    return motions


def _surfaces(sweep: LoggedScan) -> Array:
    """In the laser's own frame."""
    return surface_points_of(View.of(replace(sweep.scan, mounting=Pose()), Pose()))


def _match(earlier: Array, later: Array, guess: Pose) -> tuple[Pose, Array] | None:
    """The laser's step between two scans, and its covariance. The guess is only where the search begins."""
    if min(len(earlier), len(later)) < _MIN_INLIERS:
        return None
    found = align(submap_of(earlier), later, guess, guess, _NO_PRIOR)
    if found.fitness * len(later) < _MIN_INLIERS:
        return None
    return found.pose, np.linalg.inv(found.information + np.eye(3))
