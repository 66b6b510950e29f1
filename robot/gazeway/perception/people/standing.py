"""People who stand still, known by shape alone: two shins side by side, with nothing else near them.

Mapped echoes count too, since whoever stood by while the map was made is on it.
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from gazeway.compiled import kernel
from gazeway.geometry import Array, Pose
from gazeway.perception.people.leg_detector import ECHOES, WIDTH, clusters_of
from gazeway.perception.view import View, X, Y
from gazeway.world.distance import DistanceField, distance_and_gradient

_FARTHEST = 4.5  # m: beyond it, a shin has under three echoes
_LEAST_ECHOES = 3  # fewer may be mixed pixels
_THINNEST_SHIN = 0.09  # m, of the wider one; most furniture has thinner legs
_THINNEST_DARK_SHIN = 0.06  # m, of the other: dark trousers echo only from their middle
_WIDEST_SHIN = 0.2  # m, with loose trousers
_WIDEST_STANCE = 0.45  # m; those of the `people` benchmark stand up to 0.41 m wide
_CLEAR_ROUND = 0.45  # m from their middle, within which furniture has more parts
_CLEAR_BETWEEN = 0.03  # m from their middle, where a surface that lost some beams shows again
_WALL_STEP = 0.05  # m: a map's usual cell
_WALL_STEPS = 12  # farther than someone who stood by smeared the map
_SAME_SPOT = 0.15  # m: a leg at rest, seen from another side
_LEAST_DETECTIONS = 2  # of both legs; one may be chance
_PAIR_SECONDS = 2.5  # for which one leg is enough, while it hides the other
_HIDDEN_SECONDS = 0.6  # dark trousers go without an echo for some scans


@dataclass
class _Stance:
    legs: tuple[complex, complex]
    paired_at: float = -math.inf
    seen_at: float = -math.inf
    detections: int = 0

    @property
    def middle(self) -> complex:
        return sum(self.legs) / 2

    def is_lost(self, t: float) -> bool:
        return abs(t - self.seen_at) > _HIDDEN_SECONDS or t - self.paired_at > _PAIR_SECONDS


class StandingPeople:
    def __init__(self, walls: DistanceField) -> None:
        self.walls = walls
        self._stances: list[_Stance] = []

    def at(self, t: float) -> list[complex]:
        return [one.middle for one in self._stances if one.detections >= _LEAST_DETECTIONS and not one.is_lost(t)]

    def legs_near(self, spot: complex, within: float) -> list[complex]:
        return [leg for stance in self._stances if abs(stance.middle - spot) < within for leg in stance.legs]

    def forget(self, spot: complex, within: float) -> None:
        self._stances = [stance for stance in self._stances if abs(stance.middle - spot) > within]

    def update(self, view: View, pose: Pose) -> None:
        echoes, laser = _on_map(view.points, complex(view.beams[0, X], view.beams[0, Y]), pose[:])
        for left, right in _pairs_of_shins(echoes, laser, self.walls).tolist():
            known = (stance for stance in self._stances if abs(stance.middle - (left + right) / 2) < _SAME_SPOT)
            if (stance := next(known, None)) is None:
                self._stances.append(stance := _Stance((left, right)))
            stance.legs, stance.paired_at, stance.detections = (left, right), view.t, stance.detections + 1
        legs = np.array([stance.legs for stance in self._stances], complex).reshape(-1, 2)
        for stance, (on_legs, between, around) in zip(self._stances, _count_echoes(echoes, legs).tolist(), strict=True):
            if between or around >= _LEAST_ECHOES:
                stance.detections = 0
            elif on_legs:
                stance.seen_at = view.t
        self._stances = [stance for stance in self._stances if not stance.is_lost(view.t)]


@kernel
def _on_map(points: Array, laser: complex, pose: tuple[float, float, float]) -> tuple[Array, complex]:
    moved, origin, heading = np.empty_like(points), complex(pose[0], pose[1]), cmath.exp(1j * pose[2])
    for point in range(len(points)):
        spot = origin + heading * complex(points[point, 0], points[point, 1])
        moved[point, 0], moved[point, 1] = spot.real, spot.imag
    return moved, origin + heading * laser


@kernel
def _pairs_of_shins(echoes: Array, laser: complex, walls: DistanceField) -> Array:
    clusters = clusters_of(echoes, laser)
    pairs, count, last, last_width = np.empty((len(clusters), 2), np.complex128), 0, complex(math.inf), 0.0
    for cluster in range(len(clusters)):
        shin, beams = complex(clusters[cluster, 0], clusters[cluster, 1]), clusters[cluster, ECHOES]
        width = clusters[cluster, WIDTH] * beams / max(beams - 1, 1)
        if beams >= _LEAST_ECHOES and _THINNEST_DARK_SHIN < width < _WIDEST_SHIN and abs(shin - laser) < _FARTHEST:
            is_pair = abs(shin - last) < _WIDEST_STANCE and max(width, last_width) > _THINNEST_SHIN
            if is_pair and not (_is_part_of_a_wall(walls, shin) or _is_part_of_a_wall(walls, last)):
                pairs[count, 0], pairs[count, 1], count = last, shin, count + 1
            last, last_width = shin, width
    return pairs[:count]


@kernel
def _is_part_of_a_wall(walls: DistanceField, spot: complex) -> bool:
    """A jamb or a piece of a dark wall may look like a shin, but on the map it goes on. This is a flood fill."""
    is_tried = np.zeros((2 * _WALL_STEPS + 1, 2 * _WALL_STEPS + 1), np.bool_)
    frontier = [(0, 0)]
    while frontier:
        column, row = frontier.pop()
        if math.hypot(column, row) >= _WALL_STEPS:
            return True
        for x in range(column - 1, column + 2):
            for y in range(row - 1, row + 2):
                if not is_tried[x, y]:
                    is_tried[x, y] = True
                    if (
                        distance_and_gradient(walls, spot.real + x * _WALL_STEP, spot.imag + y * _WALL_STEP)[0]
                        < _WALL_STEP
                    ):
                        frontier.append((x, y))
    return False


@kernel
def _count_echoes(echoes: Array, legs: Array) -> Array:
    """For each pair of legs, the echoes on either, in the gap between them, and round them."""
    counts = np.zeros((len(legs), 3), np.int64)
    for pair in range(len(legs)):
        left, right = legs[pair, 0], legs[pair, 1]
        for echo in range(len(echoes)):
            spot = complex(echoes[echo, 0], echoes[echo, 1])
            offset = spot - (left + right) / 2
            if offset.real**2 + offset.imag**2 < _CLEAR_ROUND**2:
                is_on_a_leg = min(abs(spot - left), abs(spot - right)) < _SAME_SPOT
                counts[pair, 0] += is_on_a_leg
                counts[pair, 1] += abs(offset) < _CLEAR_BETWEEN
                counts[pair, 2] += not is_on_a_leg
    return counts
