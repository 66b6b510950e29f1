"""What every follower takes and gives."""

import math
from typing import NamedTuple, Protocol

from gazeway.geometry import Pose, Twist
from gazeway.perception.percept import Percept
from gazeway.planning.planner import Route


class Motion(NamedTuple):
    pose: Pose
    measured: Twist
    commanded: Twist  # in the last cycle, after the guard
    percept: Percept | None = None


class MotionLimit(NamedTuple):
    speed: float = math.inf
    progress: float = math.inf  # come to rest here


class Follower(Protocol):
    tolerance: tuple[float, float]  # metres and radians from the route, beyond which it has lost it

    @property
    def progress(self) -> float:
        """How far along the route the chair is, as `Route.progress` counts."""

    @property
    def is_done(self) -> bool: ...

    def follow(self, route: Route, progress: float | None = 0.0) -> None:
        """Sets out from rest at `progress`. With None, it carries on along a route that begins as the last one did."""

    def steer(self, motion: Motion, limit_ahead: MotionLimit) -> Twist: ...
