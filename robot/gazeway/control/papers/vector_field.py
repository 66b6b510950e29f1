"""Holm and Pedersen (2008, section 6.4): the route attracts, and whatever is measured nearby repels.

The paper's chair swayed along walls: its one nearest echo pushed hard, late and in jumps. Here the push grows smoothly
from nothing, is shared among the echoes, and is taken on the outline where that will be when the command acts.
"""

import math

import numpy as np

from gazeway.compiled import kernel
from gazeway.control.follower import Motion
from gazeway.control.papers.look_ahead import LookAheadFollower
from gazeway.control.papers.segments import Segment
from gazeway.geometry import Array, Pose
from gazeway.profile.chair import Chair
from gazeway.world.polygon import signed_distance

SAFE_DISTANCE = 0.4  # beyond it, nothing repels
_PUSH = 0.9  # at contact, as a share of the attraction
_FADE_METRES = (0.5, 1.3)  # before a leg's end, which may lie close to a wall
_FADE_CLEARANCES = (0.1, 0.18)  # in a squeeze, only the route knows where the outline fits


class VectorFieldFollower(LookAheadFollower):
    tolerance = 0.6, 1.3
    DISTANCES = 0.25, 0.9

    def __init__(self, chair: Chair) -> None:
        super().__init__(chair)
        self._corners = chair.corners

    def _target(self, leg: Segment, pose: Pose, motion: Motion) -> Pose:
        x, y, _ = super()._target(leg, pose, motion)
        route, pull = self._route, complex(x, y)
        chair = pose if leg.gear > 0 else pose.compose(Pose(theta=math.pi))
        since, percept = chair.between(motion.pose), motion.percept
        assert percept
        points = [
            since.compose(percept.odometry.between(view.odometry)).transform(view.points) for view in percept.ranging
        ]
        push = leg.gear * repulsion(self._corners, np.vstack([np.empty((0, 2)), *points]))
        index = route.index_at(self.progress)
        fade = np.interp(pose.distance_to(Pose.of(route.poses[leg.last])), _FADE_METRES, (0, 1))
        fade *= np.interp(route.clearance[max(index - 10, 0) : index + 40].min(), _FADE_CLEARANCES, (0, 1))
        # Only the push across the way counts. Along it, it could cancel the pull, and stop the chair before a door.
        target = pull * complex(1, _PUSH * fade * (push * pull.conjugate()).imag / (abs(pull) + 1e-9))
        return Pose(target.real, target.imag)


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
