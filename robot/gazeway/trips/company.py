"""What the people who walk near the chair mean for its speed along a route."""

import cmath
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.perception.walkers import BODY_RADIUS, Walker
from gazeway.trips.situation import Situation
from gazeway.world.polygon import distance_and_normal

_KEEPS_PACE = 0.45  # m/s by which a companion's velocity may differ from the chair's
_ROOM = 0.25  # metres round the path of someone who crosses
_FORESEEN_SECONDS = 2.5
# Metres to a body, and the m/s at which the outline may near it: it stops within the gap, at the gentlest braking.
_CLOSING_BY_GAP = ((0.03, 0.1, 0.2, 0.4, 0.8), (0.03, 0.12, 0.24, 0.4, 0.7))


class Neighbour(NamedTuple):
    walker: Walker
    gap: float  # from the outline to their body
    ahead: float  # how fast driving ahead at 1 m/s closes that gap
    lever: float  # and turning left at 1 rad/s
    is_companion: bool  # they walk behind, or keep pace beside; to stop for them would make both stop and start


def neighbours_of(situation: Situation) -> list[Neighbour]:
    pose, corners, neighbours = situation.estimate.pose, situation.body.corners, []
    for walker in situation.surroundings.walkers:
        x, y, _ = pose.step_to(Pose(walker.position.real, walker.position.imag))
        distance, along_x, along_y = distance_and_normal(corners, x, y)
        drift = abs(walker.velocity * cmath.exp(-1j * pose.theta) - situation.commanded.speed)
        is_behind = x < corners[:, 0].min() and situation.commanded.speed > -0.05
        is_companion = is_behind or (x < corners[:, 0].max() and drift < _KEEPS_PACE)
        neighbours.append(Neighbour(walker, distance - BODY_RADIUS, along_x, x * along_y - y * along_x, is_companion))
    return neighbours


def pace_among(companions: Iterable[Neighbour], drive: Array, turn: Array) -> Array:
    """At each pose, if they keep their place beside the chair. Only a motion towards them is slowed."""
    pace = np.full(len(drive), math.inf)
    for one in companions:
        closing = np.maximum(one.ahead * drive + one.lever * turn, 1e-9)
        pace = np.minimum(pace, np.interp(one.gap, *_CLOSING_BY_GAP, right=math.inf) / closing)
    return pace


def foreseen_path(walker: Walker) -> Array:
    """Rows of x, y and the room to leave."""
    path = walker.position + walker.velocity * np.linspace(0, _FORESEEN_SECONDS, 14)
    return np.c_[path.real, path.imag, np.full(len(path), BODY_RADIUS + _ROOM)]
