"""One trip, and its record."""

from dataclasses import dataclass, field
from itertools import pairwise

from gazeway.events import Event
from gazeway.geometry import Pose
from gazeway.trips.orders import Go
from gazeway.trips.snapshot import TripEnded

_TRACK_METRES, _TRACK_RADIANS = 0.1, 0.2


@dataclass
class Trip:
    order: Go
    began: float
    heartbeat_due: float  # the first heartbeat may follow the order
    _track: list[tuple[float, Pose]] = field(default_factory=list)

    def record(self, now: float, pose: Pose) -> None:
        if not (self._track and pose.is_near(self._track[-1][1], _TRACK_METRES, _TRACK_RADIANS)):
            self._track.append((now - self.began, pose))

    def ended(self, outcome: Event, now: float, pose: Pose | None) -> TripEnded:
        track = [*self._track, *([(now - self.began, pose)] if pose else [])]
        metres = sum(earlier.distance_to(later) for (_, earlier), (_, later) in pairwise(track))
        return TripEnded(self.order.id, outcome, metres, now - self.began, tuple(track))
