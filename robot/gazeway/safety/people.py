"""Whether someone is about to touch the chair. The guard cannot tell: to it, everything stands still."""

import cmath

from gazeway.compiled import kernel
from gazeway.geometry import Array, Pose, Twist
from gazeway.perception.surroundings import Surroundings
from gazeway.perception.walkers import BODY_RADIUS
from gazeway.world.polygon import signed_distance

_SECONDS_AHEAD = 0.5
_LEAST_GAP = 0.15
_FIRST_STEP = 0.33  # from this near, a first step lands on the chair before there is a walker to track
_LEANING = 0.19  # shins this near may belong to someone who leans on the chair, or has a foot by a wheel


def is_anyone_too_close(corners: Array, surroundings: Surroundings, pose: Pose, twist: Twist) -> bool:
    to_chair = cmath.exp(-1j * pose.theta)
    return (
        _count_within(corners, pose[:], surroundings.stirring, _FIRST_STEP) >= 3
        or _count_within(corners, pose[:], surroundings.visitors, _LEANING) >= 1
        or any(
            _least_gap(corners, (position - complex(pose.x, pose.y)) * to_chair, velocity * to_chair - twist.speed)
            < BODY_RADIUS + _LEAST_GAP
            for position, velocity, _ in surroundings.walkers
        )
    )


@kernel
def _count_within(corners: Array, pose: tuple[float, float, float], points: Array, gap: float) -> int:
    count, to_chair = 0, cmath.exp(-1j * pose[2])
    for point in range(len(points)):
        position = complex(points[point, 0] - pose[0], points[point, 1] - pose[1]) * to_chair
        count += signed_distance(corners, position.real, position.imag) < gap
    return count


@kernel
def _least_gap(corners: Array, position: complex, velocity: complex) -> float:
    least = signed_distance(corners, position.real, position.imag)
    for step in range(1, 6):
        later = position + velocity * _SECONDS_AHEAD * step / 5
        least = min(least, signed_distance(corners, later.real, later.imag))
    return least
