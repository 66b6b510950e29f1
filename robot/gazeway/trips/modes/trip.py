"""One leg of a trip: along a route to the next stop."""

import numpy as np

from gazeway.control.speed_profile import speed_profile_of
from gazeway.events import Event
from gazeway.geometry import Array, Twist
from gazeway.safety.situation import Situation
from gazeway.trips.modes.mode import Step
from gazeway.trips.route_executor import RouteExecutor
from gazeway.trips.trip import Trip


class TripMode:
    def __init__(self, executor: RouteExecutor) -> None:
        self.executor = executor
        self._is_on_route = False  # the chair still moves as the executor steered it, though the trip may be over

    def begin(self, trip: Trip, situation: Situation) -> None:
        """From rest."""
        self._trip, route, trip.first_route = trip, trip.first_route, None
        trip.record(situation.now, situation.estimate.pose)
        self.executor.begin(trip.goal, route, situation)

    def step(self, situation: Situation, objection: Event | None) -> Step:
        self._trip.record(situation.now, situation.estimate.pose)
        request, self._is_on_route = self.executor.drive(situation, objection), True
        return Step(request, self.executor.outcome)

    def leave_route(self) -> None:
        self._is_on_route = False

    def ease_off(self, situation: Situation) -> Twist:
        """A gentle stop takes half a metre, so it keeps to the route."""
        return self.executor.ease_off(situation) if self._is_on_route else Twist()

    def ahead(self, trip: Trip) -> tuple[Array, float]:
        """The poses and the seconds to the next stop."""
        if route := trip.first_route:
            return route.poses, float(speed_profile_of(route, self.executor.limits).seconds_left[0])
        return (np.empty((0, 3)), 0.0) if trip.awaits_pose else self.executor.ahead()
