"""The ranges that lasers and sonars should measure to straight walls, and how they change with the pose."""

from typing import NamedTuple

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.perception.sonar import CONE
from gazeway.perception.view import DX, DY, RANGE, X, Y

_FROM_THE_ENDS = 0.1  # m; nearer a wall's end, a small error in the pose would mean another wall
_LEAST_SQUARENESS = 0.4  # the cosine of a beam's angle to the wall's normal; past 66 degrees the range is too nonlinear
_NEARER_BY = 0.01  # m by which another wall in a sonar's cone must be nearer to matter: a range's noise
_SEARCH_MARGIN = 2.0  # m beyond the longest range, in which walls are tried: more than a sensor lies from the axle


class PredictedRanges(NamedTuple):
    """For those beams or pings that meet a wall squarely enough."""

    measured: Array
    expected: Array
    slopes: Array  # (n, 3): of the expected range, in x, y and theta
    squareness: Array
    wall: Array
    along: Array  # metres from the wall's beginning


class WallRanges:
    def __init__(self, lines: Array) -> None:
        self._starts, ends = lines[:, 0] + 1j * lines[:, 1], lines[:, 2] + 1j * lines[:, 3]
        self.lengths = np.abs(ends - self._starts)
        self._directions = (ends - self._starts) / self.lengths

    def of_beams(self, pose: Pose, beams: Array) -> PredictedRanges:
        """Equation 18 of Ippoliti and others (2004). `beams` are in the chair's frame, and have echoes."""
        arms, origins, rays = _in_the_map(pose, beams)
        wall, expected = self._cast_rays(pose, origins, rays, float(beams[:, RANGE].max(initial=0)))
        directions, normals = self._directions[wall], 1j * self._directions[wall]
        squareness, reached = -(rays / normals).real, np.where(np.isfinite(expected), expected, 0.0)
        along = ((origins + reached * rays - self._starts[wall]) / directions).real
        slopes = np.c_[normals.real, normals.imag, (1j * (arms + reached * rays) / normals).real]
        slopes /= np.maximum(squareness, _LEAST_SQUARENESS)[:, None]
        predicted = PredictedRanges(beams[:, RANGE], expected, slopes, squareness, wall, along)
        return self._chosen(predicted, np.isfinite(expected) & (squareness > _LEAST_SQUARENESS))

    def of_pings(self, pose: Pose, pings: Array) -> PredictedRanges:
        """A sonar measures the perpendicular to a wall, if that lies in its cone and nothing in the cone is nearer."""
        pings = pings[np.isfinite(pings[:, RANGE])]
        arms, origins, rays = _in_the_map(pose, pings)
        fan = rays * np.exp(0.5j * pings[:, CONE] * np.array([[0], [1], [-1]]))
        walls, ranges = self._cast_rays(pose, np.tile(origins, 3), fan.ravel(), float(pings[:, RANGE].max(initial=0)))
        wall, ranges = walls[: len(pings)], ranges.reshape(3, -1)
        normals, feet = 1j * self._directions[wall], (origins - self._starts[wall]) / self._directions[wall]
        squareness, slopes = -(rays / normals).real, np.c_[normals.real, normals.imag, (1j * arms / normals).real]
        is_square = squareness > np.cos(0.5 * pings[:, CONE])
        is_nearest = np.isfinite(ranges[0]) & (ranges.min(axis=0) > feet.imag - _NEARER_BY)
        return self._chosen(
            PredictedRanges(pings[:, RANGE], feet.imag, slopes, squareness, wall, feet.real), is_square & is_nearest
        )

    def _chosen(self, predicted: PredictedRanges, fits: Array) -> PredictedRanges:
        fits &= (predicted.along > _FROM_THE_ENDS) & (predicted.along < self.lengths[predicted.wall] - _FROM_THE_ENDS)
        return PredictedRanges(*(column[fits] for column in predicted))

    def _cast_rays(self, pose: Pose, origins: Array, rays: Array, reach: float) -> tuple[Array, Array]:
        """Each ray's wall and its range, which is infinite if it meets none."""
        gaps = np.abs(self._starts + self._directions * self.lengths / 2 - complex(pose.x, pose.y)) - self.lengths / 2
        near = np.flatnonzero(gaps <= max(reach + _SEARCH_MARGIN, gaps.min()))
        origins, rays = (
            (origins[:, None] - self._starts[near]) / self._directions[near],
            rays[:, None] / self._directions[near],
        )
        ranges = origins.imag / np.maximum(-rays.imag, 1e-12)
        along = origins.real + ranges * rays.real
        ranges[(ranges <= 0) | (rays.imag >= 0) | (along < 0) | (along > self.lengths[near])] = np.inf
        return near[ranges.argmin(axis=1)], ranges.min(axis=1)


def _in_the_map(pose: Pose, beams: Array) -> tuple[Array, Array, Array]:
    """Each beam's arm from the axle, its origin and its direction, as complex numbers."""
    heading = np.exp(1j * pose.theta)
    arms = heading * (beams[:, X] + 1j * beams[:, Y])
    return arms, arms + complex(pose.x, pose.y), heading * (beams[:, DX] + 1j * beams[:, DY])
