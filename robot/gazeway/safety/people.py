"""Whether someone is about to walk into the chair. The guard cannot tell: to it, everything stands still."""

import cmath
from collections.abc import Iterable

from gazeway.compiled import kernel
from gazeway.geometry import Array, Pose, Twist
from gazeway.perception.walkers import BODY_RADIUS, Walker
from gazeway.world.polygon import signed_distance

_SECONDS_AHEAD = 0.5
_LEAST_GAP = 0.15


def is_anyone_closing(corners: Array, walkers: Iterable[Walker], pose: Pose, twist: Twist) -> bool:
    to_chair = cmath.exp(-1j * pose.theta)
    return any(
        _least_gap(corners, (position - complex(pose.x, pose.y)) * to_chair, velocity * to_chair - twist.speed)
        < BODY_RADIUS + _LEAST_GAP
        for position, velocity in walkers
    )


@kernel
def _least_gap(corners: Array, position: complex, velocity: complex) -> float:
    least = signed_distance(corners, position.real, position.imag)
    for step in range(1, 6):
        later = position + velocity * _SECONDS_AHEAD * step / 5
        least = min(least, signed_distance(corners, later.real, later.imag))
    return least
