"""One trip or nudge: its stops, its timers and its record."""

import math
from itertools import pairwise

from gazeway.events import Event
from gazeway.geometry import Array, Goal, Pose
from gazeway.planning.planner import Route
from gazeway.trips.orders import Go, Nudge, itinerary_of
from gazeway.trips.snapshot import TripEnded, TripProgress

_TRACK_METRES = 0.1  # between two recorded poses, which is fine enough to draw
_TRACK_RADIANS = 0.2  # likewise


class ActiveTrip:
    def __init__(self, order: Go | Nudge, began: float, first_route: Route | None) -> None:
        self.id, self.first_route = order.id, first_route
        self.awaits_pose = isinstance(order, Go) and first_route is None  # it was ordered while the chair was lost
        self.warning_ends_at: float | None = None  # once the warning has begun
        self.wait_ends_at = math.inf  # at a stop on the way
        self.stops_reached = 0
        self._itinerary, self._began = itinerary_of(order), began
        self._track: list[tuple[float, Pose]] = []

    @property
    def goal(self) -> Goal:
        stops = self._itinerary.stops
        return stops[self.stops_reached] if self.stops_reached < len(stops) else Goal(*self._track[0][1])

    @property
    def is_complete(self) -> bool:
        return self.stops_reached == len(self._itinerary.stops) + self._itinerary.and_back

    def reach_stop(self, now: float) -> None:
        self.stops_reached, self.warning_ends_at = self.stops_reached + 1, None
        self.wait_ends_at = math.inf if self._itinerary.wait is None else now + self._itinerary.wait

    def record(self, now: float, pose: Pose) -> None:
        if not (self._track and pose.is_near(self._track[-1][1], _TRACK_METRES, _TRACK_RADIANS)):
            self._track.append((now - self._began, pose))

    def progress(self, path: Array, seconds_left: float, now: float) -> TripProgress:
        return TripProgress(path, seconds_left, self.stops_reached, self.id, now - self._began)

    def ended(self, outcome: Event, now: float, pose: Pose | None) -> TripEnded:
        track = [*self._track, *([(now - self._began, pose)] if pose else [])]
        metres = sum(earlier.distance_to(later) for (_, earlier), (_, later) in pairwise(track))
        return TripEnded(self.id, outcome, metres, now - self._began, tuple(track), self.stops_reached)
