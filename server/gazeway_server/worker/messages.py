"""What passes between the server and its worker, besides orders, notices and snapshots."""

from dataclasses import dataclass

from gazeway.chair import Chair
from gazeway.geometry import Pose
from gazeway.world.floor_plan import FloorPlan


@dataclass(frozen=True)
class Briefing:
    plan: FloorPlan
    chair: Chair
    last_pose: Pose | None
    time_scale: float


@dataclass(frozen=True)
class CannotStart:
    cause: str
