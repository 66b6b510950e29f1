"""Agrenius (2012, section 4.3): a particle filter on the ranges and bearings of lettered signs.

Each detection is carried forward by odometry from the moment of its picture, so the chair need not stop to look.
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

_LETTER = 5  # a detection's row is that of a beam, with the letter's number in place of the reach
_RANGE_SIGMA = 0.03  # m: a depth's noise, and the error of the sign's place on the map
_RANGE_SIGMA_PER_METRE = 0.03  # a camera's depths may be a few percent off
_BEARING_SIGMA = 0.025  # rad: some pixels, and the error of the odometry since the picture
_GATE = 4.5  # deviations in range and bearing together, beyond which a letter is taken to be misread
_MISREAD = math.exp(-0.5 * _GATE**2)
_SCALE_LEARNING = 0.005  # per detection: an average over 200, so that an error in the pose is not learnt
_LEAST_SCALE = 0.9  # of the true range: well beyond a camera's few percent
_MOST_SCALE = 1.1  # likewise
_STARTS = 3000  # poses that a search scores; few suffice, since each lies on a circle round a sign
_OFF_FLOOR = -20.0  # the log prior of a pose off the floor: as bad as two misread letters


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
        return np.log(np.exp(-0.5 * self._squared_errors(particles, beams, blur)) + _MISREAD).sum(axis=0)

    def agrees(self, pose: Pose, beams: Array, slack: float) -> Array:
        return self._squared_errors(np.array([pose]), beams, slack)[:, 0] < _GATE**2

    def range_ratios(self, pose: Pose, rows: Array) -> list[float]:
        """Each measured range, over the distance to the sign that lies nearest to its end."""
        ratios = []
        for row, origin, end in zip(rows, pose.transform(rows[:, :2]), pose.transform(end_points(rows)), strict=True):
            signs = self._signs[int(row[_LETTER])][0]
            ratios.append(row[RANGE] / abs(signs[np.abs(signs - complex(*end)).argmin()] - complex(*origin)))
        return ratios

    def starts(self, rows: Array, random: np.random.Generator) -> Array:
        """On the circles from which a detected sign would look as it did."""
        starts = []
        for row in rows:
            signs = random.choice(self._signs[int(row[_LETTER])][0], _STARTS // len(rows))
            headings = random.uniform(-math.pi, math.pi, len(signs))
            spots = signs - np.exp(1j * headings) * complex(*(row[[X, Y]] + row[RANGE] * row[[DX, DY]]))
            starts.append(np.c_[spots.real, spots.imag, headings])
        return np.vstack(starts)

    def log_prior(self, poses: Array) -> Array:
        return np.array([0.0 if self._grid.at(x, y) == FREE else _OFF_FLOOR for x, y, _ in poses.tolist()])

    def _squared_errors(self, particles: Array, rows: Array, blur: float) -> Array:
        """[detection, particle]: the squared error in deviations, against the likeliest sign with that letter."""
        spots, headings = particles[:, 0] + 1j * particles[:, 1], np.exp(1j * particles[:, 2])
        errors = np.empty((len(rows), len(particles)))
        for index, row in enumerate(rows):
            signs, facings = self._signs[int(row[_LETTER])][..., None]
            offsets = signs - spots - headings * complex(row[X], row[Y])
            far = (np.abs(offsets) - row[RANGE]) / (_RANGE_SIGMA + _RANGE_SIGMA_PER_METRE * row[RANGE] + blur)
            aside = np.angle(offsets / headings / complex(row[DX], row[DY])) / (_BEARING_SIGMA + blur)
            errors[index] = np.where((offsets * facings.conj()).real > 0, np.inf, far**2 + aside**2).min(axis=0)
        return errors


class LandmarkLocalizer(SparseLocalizer[tuple[SignDetection, Pose]]):
    BATCH = 1  # detection, since they are rare
    WINDOW = 16  # detections, so that a few misread letters do not lose the pose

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
            self._range_scale = min(max(self._range_scale * ratio**_SCALE_LEARNING, _LEAST_SCALE), _MOST_SCALE)

    def _sampler(self) -> PoseSampler:
        return self._signs
