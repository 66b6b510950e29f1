"""One trip: its stops, whether it is paused, and its record."""

import math
from itertools import pairwise

from gazeway.events import Event
from gazeway.geometry import Array, Goal, Pose
from gazeway.trips.orders import Go, Nudge, itinerary_of
from gazeway.trips.snapshot import TripEnded, TripProgress

_TRACK_METRES, _TRACK_RADIANS = 0.1, 0.2


class Trip:
    def __init__(self, order: Go | Nudge, began: float, heartbeat_due: float, must_look_round: bool) -> None:
        self.id, self.client = order.id, order.client
        self.heartbeat_due = heartbeat_due  # the first heartbeat may follow the order
        self.must_look_round = must_look_round
        self.is_nudge = isinstance(order, Nudge)
        self.starts_at: float | None = None  # once the warning has begun
        self.stops_reached = 0
        self.paused_until = -math.inf
        self._itinerary, self._began = itinerary_of(order), began
        self._track: list[tuple[float, Pose]] = []

    @property
    def goal(self) -> Goal:
        stops = self._itinerary.stops
        return stops[self.stops_reached] if self.stops_reached < len(stops) else Goal(*self._track[0][1])

    @property
    def awaits_rider(self) -> bool:
        return self.paused_until == math.inf

    def reach_stop(self, now: float) -> bool:
        """Returns whether that was the last."""
        self.stops_reached, self.starts_at = self.stops_reached + 1, None
        self.paused_until = math.inf if self._itinerary.wait is None else now + self._itinerary.wait
        return self.stops_reached == len(self._itinerary.stops) + self._itinerary.and_back

    def record(self, now: float, pose: Pose) -> None:
        if not (self._track and pose.is_near(self._track[-1][1], _TRACK_METRES, _TRACK_RADIANS)):
            self._track.append((now - self._began, pose))

    def progress(self, path: Array, seconds_left: float, now: float) -> TripProgress:
        return TripProgress(path, seconds_left, self.stops_reached, self.id, now - self._began)

    def ended(self, outcome: Event, now: float, pose: Pose | None) -> TripEnded:
        track = [*self._track, *([(now - self._began, pose)] if pose else [])]
        metres = sum(earlier.distance_to(later) for (_, earlier), (_, later) in pairwise(track))
        return TripEnded(self.id, outcome, metres, now - self._began, tuple(track), self.stops_reached)
