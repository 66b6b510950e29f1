"""Leg detection: clusters of unmapped echoes no wider than two legs, each with the evidence that it has moved."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gazeway.compiled import inner_kernel, kernel
from gazeway.geometry import Array, Pose
from gazeway.perception.people.scan_history import UNECHOED, UNSEEN, ScanHistory
from gazeway.perception.view import View, X, Y
from gazeway.world.distance import DistanceField, distance_and_gradient

WIDTH, ECHOES = 2, 3  # the columns after the x and y of a cluster

_GAP = 0.09  # m: bridges the lost beams of dark trousers
_GAP_PER_METRE = 0.01  # about one step between beams
_THINNEST = 0.055  # m between a leg's outermost echoes; a chair's leg and its mixed pixels span less
_THINNEST_FAR = 0.025  # m: the middle of a far leg
_LEAST_FAR_ECHOES = 3  # for that to hold; fewer may be mixed pixels
_SHOWS_IN_FULL_WITHIN = 2.0  # m: farther off, dark trousers echo only from their middle
_WIDEST = 0.5  # m: two legs that touch in mid-stride, or a skirt
_LEG_ROOM = 0.1  # m from a leg's axis, within which its echoes lie
_INSIDE_WALL = 0.3  # cells from the middle of an occupied one; steps of half a cell cannot skip so wide a band
_SURFACE_TO_AXIS = 0.045  # m by which the echoes from a shin of 6 cm radius lie before its axis, on average


class Leg(NamedTuple):
    """Or two, if they are too close to tell apart."""

    position: complex
    width: float
    evidence: int  # of motion, as `scan_history` grades it


class LegScan:
    """What may be legs in one scan, in the map's frame."""

    def __init__(self, view: View, pose: Pose, unmapped: Array, walls: DistanceField, history: ScanHistory) -> None:
        self.t, self.sensor, self.pose = view.t, view.sensor, pose
        self.laser = complex(*pose.compose(Pose(view.beams[0, X], view.beams[0, Y]))[:2])
        self._echoes = view.points
        self._clusters = clusters_of(unmapped, self.laser)
        self._evidence = history.motion_evidence(self._clusters, view, pose)
        self.shows_motion = _discard_artefacts(self._clusters, self._evidence, self.laser, walls)

    @cached_property
    def legs(self) -> list[Leg]:
        legs = []
        for (x, y, width, _), evidence in zip(self._clusters.tolist(), self._evidence.tolist(), strict=True):
            sightline = complex(x, y) - self.laser
            legs.append(Leg(complex(x, y) + _SURFACE_TO_AXIS * sightline / (abs(sightline) or 1), width, evidence))
        return legs

    def has_echo_at(self, leg: Leg) -> bool:
        """Whether anything, mapped or not, stands where another scan showed a leg."""
        spot = self.pose.between(Pose(leg.position.real, leg.position.imag))
        return bool((np.hypot(*(self._echoes - spot[:2]).T) < _LEG_ROOM).any())


@kernel
def clusters_of(points: Array, laser: complex) -> Array:
    """Rows of x, y, WIDTH across the beams and ECHOES, from points in the order of their beams."""
    clusters, count, first = np.empty((len(points), 4)), 0, 0
    for end in range(1, len(points) + 1):
        last = complex(points[end - 1, 0], points[end - 1, 1])
        gap = _GAP + _GAP_PER_METRE * _length(last - laser)
        if end < len(points) and _length(complex(points[end, 0], points[end, 1]) - last) < gap:
            continue
        chord, mean = last - complex(points[first, 0], points[first, 1]), 0j
        for point in range(first, end):
            mean += complex(points[point, 0], points[point, 1])
        mean /= end - first
        if abs(chord) < _WIDEST:
            clusters[count, 0], clusters[count, 1], clusters[count, ECHOES] = mean.real, mean.imag, end - first
            clusters[count, WIDTH] = abs((chord * (mean - laser).conjugate()).imag) / abs(mean - laser)
            count += 1
        first = end
    return clusters[:count]


@inner_kernel
def _length(vector: complex) -> float:
    """Several times faster than `abs`."""
    return math.sqrt(vector.real**2 + vector.imag**2)


@kernel
def _discard_artefacts(clusters: Array, evidence: Array, laser: complex, walls: DistanceField) -> bool:
    """Stray echoes and images in mirrors prove no motion. Returns whether anything else does."""
    shows_motion = False
    for cluster in range(len(clusters)):
        if evidence[cluster] >= UNECHOED:
            spot = complex(clusters[cluster, 0], clusters[cluster, 1])
            is_far = _length(spot - laser) > _SHOWS_IN_FULL_WITHIN and clusters[cluster, ECHOES] >= _LEAST_FAR_ECHOES
            is_stray = clusters[cluster, WIDTH] < (_THINNEST_FAR if is_far else _THINNEST)
            if is_stray or _is_behind_a_wall(walls, laser, spot):
                evidence[cluster] = UNSEEN
            else:
                shows_motion = True
    return shows_motion


@inner_kernel
def _is_behind_a_wall(walls: DistanceField, laser: complex, spot: complex) -> bool:
    length, along = abs(spot - laser), 0.0
    while along < length:
        point = laser + (spot - laser) * along / length
        clearance = distance_and_gradient(walls, point.real, point.imag)[0]
        if clearance < _INSIDE_WALL * walls.spacing:
            return True
        along += max(clearance - walls.spacing, walls.spacing / 2)
    return False
