"""The protocol of a path follower (a controller, in Nav2's terms), and its inputs."""

import math
from typing import NamedTuple, Protocol

from gazeway.geometry import Pose, Twist
from gazeway.perception.percept import Percept
from gazeway.planning.planner import Route


class FollowerInput(NamedTuple):
    pose: Pose
    measured: Twist
    commanded: Twist  # in the last cycle, after the guard
    percept: Percept | None = None


class MotionLimit(NamedTuple):
    speed: float = math.inf
    progress: float = math.inf  # along the route, at which to come to rest


class Follower(Protocol):
    tolerance: tuple[float, float]  # the tracking error, in metres and radians, beyond which it has lost the route

    @property
    def progress(self) -> float:
        """How far along the route the chair is, as `Route.progress` counts."""

    @property
    def is_done(self) -> bool: ...

    def follow(self, route: Route, progress: float | None = 0.0) -> None:
        """Starts from rest at `progress`. With None, it keeps moving, on a route that begins like the last one."""

    def steer(self, motion: FollowerInput, limit_ahead: MotionLimit) -> Twist: ...
