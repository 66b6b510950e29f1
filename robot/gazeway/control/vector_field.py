"""Holm and Pedersen (2008, section 6.4): the route attracts, and whatever is measured nearby repels.

The paper's chair swayed along walls: its one nearest echo pushed hard, late and in jumps. Here the push grows smoothly
from nothing, is shared among the echoes, is taken where the chair will be, and acts on a point ahead of the axle.
"""

import math

import numpy as np

from gazeway.chair import Chair
from gazeway.compiled import kernel
from gazeway.control.follower import Motion
from gazeway.control.legs import Leg
from gazeway.control.look_ahead import LookAheadFollower
from gazeway.geometry import Array, Pose, Twist
from gazeway.world.polygon import signed_distance

SAFE_DISTANCE = 0.4  # beyond it, nothing repels
_PUSH = 0.9  # at contact, as a share of the attraction
_LEVER = 0.4  # metres ahead of the axle
_FADE_METRES = (0.5, 1.3)  # before a leg's end, which may lie close to a wall


class VectorFieldFollower(LookAheadFollower):
    tolerance = 0.6, 1.3
    DISTANCES = 0.35, 0.9

    def __init__(self, chair: Chair) -> None:
        super().__init__(chair)
        self._corners = chair.corners

    def _drive(self, leg: Leg, pose: Pose, speed: float, motion: Motion) -> Twist:
        x, y, _ = pose.step_to(self._aim(leg, pose))
        pull = complex(x, y) / max(math.hypot(x, y), 1e-6)
        chair = pose if leg.gear > 0 else pose.then(Pose(theta=math.pi))
        since, percept = chair.step_to(motion.pose), motion.percept
        assert percept
        points = [since.then(percept.odometry.step_to(view.odometry)).carry(view.points) for view in percept.ranging]
        push = leg.gear * repulsion(self._corners, np.vstack([np.empty((0, 2)), *points]))
        fade = np.interp(pose.distance_to(Pose.of(self._route.poses[leg.last])), _FADE_METRES, (0, 1))
        # Only the push across the way counts. Along it, it could cancel the pull, and stop the chair before a door.
        direction = pull * complex(1, _PUSH * fade * (push / pull).imag)
        velocity = speed * direction / abs(direction)
        return Twist(max(velocity.real, 0.0), velocity.imag / min(_LEVER, math.hypot(x, y) / 2 + 0.01))


@kernel
def repulsion(corners: Array, points: Array) -> complex:
    """The sum over the chair's two sides of the push of the nearest echoes, each side's at most 1."""
    total = 0j
    for side in (1.0, -1.0):
        pushes, weights = 0j, 1e-12
        for point in range(len(points)):
            x, y = points[point, 0], points[point, 1]
            nearness = 1 - signed_distance(corners, x, y) / SAFE_DISTANCE if side * y > 0 else 0.0
            if nearness > 0:
                slope = complex(signed_distance(corners, x + 0.01, y), signed_distance(corners, x, y + 0.01))
                away = complex(1, 1) * signed_distance(corners, x, y) - slope
                weight = nearness**8
                pushes, weights = (
                    pushes + weight * min(nearness, 1.0) ** 2 * away / (abs(away) + 1e-12),
                    weights + weight,
                )
        total += pushes / weights
    return total
