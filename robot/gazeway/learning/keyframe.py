"""Keyframes: the views that the chair learns from."""

from typing import NamedTuple

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.localization.localizer import deviations_of
from gazeway.localization.scan_matching import ONLY_FINE, match_scan, posterior_covariance
from gazeway.perception.bending import bent_beams
from gazeway.perception.view import X, Y, transformed_beams
from gazeway.world.distance import DistanceField
from gazeway.world.warp import Warp, bent_points

_TRACKED_COVARIANCE = np.diag([0.06, 0.06, 0.04]) ** 2  # m, m and rad: loose, so that the stored map decides
_MOST_UNCERTAINTY = 0.025  # m, one deviation: half a patch
_SAME_METRES = 0.06  # between the tracked pose and the anchored one: one deviation of the above
_SAME_RADIANS = 0.04  # likewise


class Keyframe(NamedTuple):
    t: float
    pose: Pose  # as tracked
    beams: Array  # of all lasers, in the chair's frame


def anchored(keyframe: Keyframe, points: Array, stored: DistanceField, warp: Warp) -> Pose | None:
    """Its pose by the stored map alone, or None if that does not fix it, as along a bare corridor."""
    tracked = keyframe.pose[:]
    points = bent_points(warp, points, tracked)
    pose = Pose(*match_scan(stored, points, tracked, tracked, _TRACKED_COVARIANCE, stored.spacing / 4, ONLY_FINE)[:3])
    uncertainty, _ = deviations_of(posterior_covariance(stored, points, pose[:], _TRACKED_COVARIANCE))
    return (
        pose if uncertainty < _MOST_UNCERTAINTY and pose.is_near(keyframe.pose, _SAME_METRES, _SAME_RADIANS) else None
    )


def scans_on_plan(keyframe: Keyframe, pose: Pose, warp: Warp) -> list[Array]:
    """The beams of each laser, in the plan's frame."""
    starts = np.flatnonzero(np.diff(keyframe.beams[:, [X, Y]], axis=0).any(axis=1)) + 1
    return np.split(transformed_beams(bent_beams(warp, keyframe.beams, pose[:]), pose[:]), starts)
