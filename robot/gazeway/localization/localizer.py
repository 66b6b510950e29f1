"""What every localizer takes and gives."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.localization.scan_map import ScanMap
from gazeway.perception.percept import Percept
from gazeway.world.floor_plan import FloorPlan

MOST_UNCERTAINTY = 0.5  # m, one deviation, beyond which a pose counts as lost: most of a door's width
_SAME_METRES = 0.35  # between two hypotheses that count as one: about as far as scan matching pulls a pose in
_SAME_RADIANS = 0.2  # likewise


@dataclass(frozen=True, eq=False)
class Estimate:
    pose: Pose = field(default_factory=Pose)  # the best guess, also when not localized
    localized: bool = False
    uncertainty: float = math.inf  # metres: one standard deviation in the worst direction
    heading_uncertainty: float = math.inf
    particles: Array = field(default_factory=lambda: np.empty((0, 3)))
    candidates: tuple[Pose, ...] = ()  # while not localized, the places that fit alike, best first
    looking_helps: bool = True  # whether turning on the spot could tell the candidates apart
    is_sure: bool = False  # localized, checked against the whole map, and with no reason for doubt since


class Localizer(Protocol):
    def update(self, percept: Percept) -> Estimate: ...

    def place(self, pose: Pose) -> None:
        """Someone says that the chair is here. That is believed for as long as the sensors agree."""

    def hint(self, pose: Pose) -> None:
        """The chair may be here. That is checked against the whole map first."""

    def search_within(self, room: Sequence[tuple[float, float]]) -> None:
        """Someone says that the lost chair is in this polygon. That decides between places that fit alike."""

    def use_map(self, scan_map: ScanMap) -> None:
        """The map has learnt something. The papers' methods keep to the stored one."""


def deviations_of(covariance: Array) -> tuple[float, float]:
    """Of a pose: that of its position in the worst direction, and that of its heading."""
    (xx, xy, _), (_, yy, _), (_, _, heading) = covariance.tolist()
    return math.sqrt((xx + yy) / 2 + math.hypot((xx - yy) / 2, xy)), math.sqrt(heading)


def is_same_pose(pose: Pose, other: Pose) -> bool:
    return pose.is_near(other, _SAME_METRES, _SAME_RADIANS)


def known_spots(plan: FloorPlan, guess: Pose | None) -> tuple[Pose, ...]:
    """What the rider can choose from when the sensors cannot tell: the best guess, and the places with a heading."""
    places = [Pose(place.x, place.y, place.theta) for place in plan.places if place.theta is not None]
    return (guess, *(place for place in places if not is_same_pose(place, guess))) if guess else tuple(places)
