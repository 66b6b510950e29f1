"""Agrenius (2012, section 4.3): a particle filter on the ranges and bearings of lettered signs.

Each sighting is carried forward by odometry from the moment of its picture, so the chair need not stop to look.
"""

import math
from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.localization.papers.sampled_search import PoseSampler
from gazeway.localization.papers.sparse_mcl import SparseLocalizer
from gazeway.perception.percept import Percept
from gazeway.perception.readings import SignDetection
from gazeway.perception.view import DX, DY, RANGE, X, Y, end_points
from gazeway.profile.chair import Chair
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.grid import FREE

_LETTER = 5  # a sighting's row is that of a beam, with the letter's number in place of the reach
_RANGE_SIGMA, _RANGE_SIGMA_PER_METRE, _BEARING_SIGMA = 0.03, 0.03, 0.025
_MISREAD = math.exp(-0.5 * 4.5**2)
_SCALE_LEARNING = 0.005
_STARTS, _OFF_FLOOR = 3000, -20.0


class SignModel:
    def __init__(self, plan: FloorPlan) -> None:
        self._grid = plan.grid
        self.letters = sorted({sign.letter for sign in plan.signs})
        self._signs = [
            np.array(
                [(complex(sign.x, sign.y), np.exp(1j * sign.theta)) for sign in plan.signs if sign.letter == letter]
            ).T
            for letter in self.letters
        ]

    def log_likelihood(self, particles: Array, beams: Array, blur: float = 0.0) -> Array:
        return np.log(np.exp(-0.5 * self._misses(particles, beams, blur)) + _MISREAD).sum(axis=0)

    def agrees(self, pose: Pose, beams: Array, slack: float) -> Array:
        return self._misses(np.array([pose]), beams, slack)[:, 0] < 4.5**2

    def range_ratios(self, pose: Pose, rows: Array) -> list[float]:
        """Each measured range, over the distance to the sign that lies nearest to its end."""
        ratios = []
        for row, origin, end in zip(rows, pose.transform(rows[:, :2]), pose.transform(end_points(rows)), strict=True):
            signs = self._signs[int(row[_LETTER])][0]
            ratios.append(row[RANGE] / abs(signs[np.abs(signs - complex(*end)).argmin()] - complex(*origin)))
        return ratios

    def starts(self, rows: Array, random: np.random.Generator) -> Array:
        """On the circles from which a sighted sign would look as it did."""
        starts = []
        for row in rows:
            signs = random.choice(self._signs[int(row[_LETTER])][0], _STARTS // len(rows))
            headings = random.uniform(-math.pi, math.pi, len(signs))
            spots = signs - np.exp(1j * headings) * complex(*(row[[X, Y]] + row[RANGE] * row[[DX, DY]]))
            starts.append(np.c_[spots.real, spots.imag, headings])
        return np.vstack(starts)

    def log_prior(self, poses: Array) -> Array:
        return np.array([0.0 if self._grid.at(x, y) == FREE else _OFF_FLOOR for x, y, _ in poses.tolist()])

    def _misses(self, particles: Array, rows: Array, blur: float) -> Array:
        """[sighting, particle]: the squared error in deviations, against the likeliest sign with that letter."""
        spots, headings = particles[:, 0] + 1j * particles[:, 1], np.exp(1j * particles[:, 2])
        misses = np.empty((len(rows), len(particles)))
        for index, row in enumerate(rows):
            signs, facings = self._signs[int(row[_LETTER])][..., None]
            sights = signs - spots - headings * complex(row[X], row[Y])
            far = (np.abs(sights) - row[RANGE]) / (_RANGE_SIGMA + _RANGE_SIGMA_PER_METRE * row[RANGE] + blur)
            aside = np.angle(sights / headings / complex(row[DX], row[DY])) / (_BEARING_SIGMA + blur)
            misses[index] = np.where((sights * facings.conj()).real > 0, np.inf, far**2 + aside**2).min(axis=0)
        return misses


class LandmarkLocalizer(SparseLocalizer[tuple[SignDetection, Pose]]):
    BATCH, WINDOW = 1, 16

    def __init__(self, plan: FloorPlan, chair: Chair, random: np.random.Generator, jobs: Executor) -> None:
        self._signs, self._range_scale = SignModel(plan), 1.0
        super().__init__(self._signs, plan, chair, random, jobs)

    def _measure(self, percept: Percept) -> Sequence[tuple[SignDetection, Pose]]:
        return [(detection, at) for detection, at in percept.detections if detection.letter in self._signs.letters]

    def _rows(self, measurements: list[tuple[SignDetection, Pose]], odometry: Pose) -> Array:
        rows = np.empty((len(measurements), 6))
        for row, (detection, at) in zip(rows, measurements, strict=True):
            x, y, theta = odometry.between(at).compose(detection.mounting).compose(Pose(theta=detection.bearing))
            row[:] = (
                x,
                y,
                math.cos(theta),
                math.sin(theta),
                detection.range / self._range_scale,
                self._signs.letters.index(detection.letter),
            )
        return rows

    def _learn(self, pose: Pose, rows: Array) -> None:
        """A camera's depths may all be a few percent off. Its bearings are not, and so they give that away."""
        for ratio in self._signs.range_ratios(pose, rows[self._signs.agrees(pose, rows, 0.0)]):
            self._range_scale = min(max(self._range_scale * ratio**_SCALE_LEARNING, 0.9), 1.1)

    def _prospector(self) -> PoseSampler:
        return self._signs
