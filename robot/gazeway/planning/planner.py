"""The planner protocol, and the route (path) that a planner returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from gazeway.events import Event
from gazeway.geometry import Array, Goal, Outline, Pose

# Along a route, a radian of turning counts as this many metres: both take about as long.
TURN_METRES = 0.8
_SQUARED_METRES = np.array([1, 1, TURN_METRES**2])


def steps_of(poses: Array) -> tuple[Array, Array]:
    """The signed distance driven and the angle turned between each pose and the next."""
    change = np.diff(poses, axis=0)
    heading = poses[:-1, 2] + change[:, 2] / 2
    return change[:, 0] * np.cos(heading) + change[:, 1] * np.sin(heading), change[:, 2]


def directions_of(poses: Array) -> tuple[Array, Array]:
    """At each pose, the metres driven and the radians turned for a unit of progress."""
    driven, turned = steps_of(poses) if len(poses) > 1 else np.zeros((2, 1))
    lengths, steps = np.hypot(driven, TURN_METRES * turned) + 1e-9, np.minimum(np.arange(len(poses)), len(driven) - 1)
    return (driven / lengths)[steps], (turned / lengths)[steps]


def progress_of(poses: Array) -> Array:
    """The arc length up to each pose, in which turning counts as `TURN_METRES` for each radian."""
    lengths = np.zeros(len(poses))
    np.sqrt(np.square(poses[1:] - poses[:-1]) @ _SQUARED_METRES, out=lengths[1:])
    return lengths.cumsum()


@dataclass(frozen=True, eq=False)
class Route:
    """Poses a few centimetres apart. Arcs, reversing and turns on the spot are all just a change of pose."""

    poses: Array  # (n, 3), the heading unwrapped
    clearance: Array  # metres from the outline to the nearest obstacle at each pose
    safe_pace: Array  # the speed limit at each pose, in progress per second; see `safe_pace.py`

    @cached_property
    def progress(self) -> Array:
        return progress_of(self.poses)

    @cached_property
    def directions(self) -> tuple[Array, Array]:
        return directions_of(self.poses)

    @property
    def metres(self) -> float:
        return float(np.abs(steps_of(self.poses)[0]).sum())

    @property
    def end(self) -> Pose:
        return Pose.of(self.poses[-1])

    def index_at(self, progress: float) -> int:
        return min(int(self.progress.searchsorted(progress)), len(self.poses) - 1)

    def part(self, poses: slice) -> "Route":
        return Route(self.poses[poses], self.clearance[poses], self.safe_pace[poses])

    def up_to(self, index: int) -> "Route":
        return self.part(slice(index + 1))

    def followed_by(self, other: "Route") -> "Route":
        """The other route begins where this one ends."""
        poses = np.vstack([self.poses, other.poses[1:]])
        poses[:, 2] = np.unwrap(poses[:, 2])
        return Route(poses, np.r_[self.clearance, other.clearance[1:]], np.r_[self.safe_pace, other.safe_pace[1:]])


@dataclass(frozen=True)
class Refusal:
    reason: Event
    nearest: Pose | None = None  # a spot that the chair can reach instead


class Planner(Protocol):
    def plan(self, start: Pose, goal: Goal) -> Route | Refusal:
        """May be slow, and may be called from any thread."""

    def detour(self, lead_in: Array, goal: Goal, obstacles: Array) -> Route | None:
        """Replans: a route that starts along `lead_in` and avoids obstacles (rows of x, y and inflation radius)."""

    def escape_route(self, start: Pose, obstacles: Array) -> Route | None:
        """A short manoeuvre from a tight pose to one with clearance."""

    def with_outline(self, outline: Outline) -> "Planner":
        """The same planner for a larger footprint, as when a foot sticks out. It must return quickly."""
