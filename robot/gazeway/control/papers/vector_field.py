"""A potential field, after Holm and Pedersen (2008, section 6.4): the route attracts, and nearby echoes repel.

The paper's chair swayed along walls: its one nearest echo pushed hard, late and in jumps. Here the push grows smoothly
from nothing, is shared among the echoes, and is taken on the outline where that will be when the command acts.
"""

import math

import numpy as np

from gazeway.compiled import kernel
from gazeway.control.follower import FollowerInput
from gazeway.control.papers.look_ahead import LookAheadFollower
from gazeway.control.papers.segments import Segment
from gazeway.geometry import Array, Pose
from gazeway.profile.chair import Chair
from gazeway.world.polygon import signed_distance

SAFE_DISTANCE = 0.4  # metres beyond which nothing repels
_REPULSION_GAIN = 0.9  # at contact, as a share of the attraction
_FADE_METRES = (0.5, 1.3)  # repulsion fades over this range before a segment's end, which may be near a wall
_FADE_CLEARANCES = (0.1, 0.18)  # metres; it also fades in a narrow gap, where the route is the better guide
_POSES_BEHIND = 10  # (0.25 m) whose clearance counts for that
_POSES_AHEAD = 40  # (1 m) whose clearance counts for that
_GRADIENT_STEP = 0.01  # metres, of the finite differences


class VectorFieldFollower(LookAheadFollower):
    tolerance = 0.6, 1.3
    LOOK_AHEAD_RANGE = 0.25, 0.9

    def __init__(self, chair: Chair) -> None:
        super().__init__(chair)
        self._corners = chair.corners

    def _target(self, segment: Segment, pose: Pose, motion: FollowerInput) -> Pose:
        x, y, _ = super()._target(segment, pose, motion)
        route, pull = self._route, complex(x, y)
        chair = pose if segment.gear > 0 else pose.compose(Pose(theta=math.pi))
        since, percept = chair.between(motion.pose), motion.percept
        assert percept
        points = [
            since.compose(percept.odometry.between(view.odometry)).transform(view.points) for view in percept.ranging
        ]
        push = segment.gear * repulsion(self._corners, np.vstack([np.empty((0, 2)), *points]))
        index = route.index_at(self.progress)
        fade = np.interp(pose.distance_to(Pose.of(route.poses[segment.last])), _FADE_METRES, (0, 1))
        fade *= np.interp(
            route.clearance[max(index - _POSES_BEHIND, 0) : index + _POSES_AHEAD].min(), _FADE_CLEARANCES, (0, 1)
        )
        # Only the push across the way counts. Along it, it could cancel the pull, and stop the chair before a door.
        target = pull * complex(1, _REPULSION_GAIN * fade * (push * pull.conjugate()).imag / (abs(pull) + 1e-9))
        return Pose(target.real, target.imag)


@kernel
def repulsion(corners: Array, points: Array) -> complex:
    """The repulsive force: the sum of a push from each side of the chair, each of at most 1."""
    total = 0j
    for side in (1.0, -1.0):
        pushes, weights = 0j, 1e-12
        for point in range(len(points)):
            x, y = points[point, 0], points[point, 1]
            nearness = 1 - signed_distance(corners, x, y) / SAFE_DISTANCE if side * y > 0 else 0.0
            if nearness > 0:
                slope = complex(
                    signed_distance(corners, x + _GRADIENT_STEP, y), signed_distance(corners, x, y + _GRADIENT_STEP)
                )
                away = complex(1, 1) * signed_distance(corners, x, y) - slope
                weight = nearness**8  # a soft maximum, in which the nearest echoes dominate
                pushes, weights = (
                    pushes + weight * min(nearness, 1.0) ** 2 * away / (abs(away) + 1e-12),
                    weights + weight,
                )
        total += pushes / weights
    return total
