"""One leg of a trip: along a route to the next stop."""

import numpy as np

from gazeway.control.speed_profile import speed_profile_of
from gazeway.events import Event
from gazeway.geometry import Array, Twist
from gazeway.safety.situation import Situation
from gazeway.trips.modes.mode import Step
from gazeway.trips.route_executor import RouteExecutor
from gazeway.trips.trip import ActiveTrip


class TripMode:
    def __init__(self, route_executor: RouteExecutor) -> None:
        self.route_executor = route_executor
        self._is_on_route = False  # the chair still moves as the executor steered it, though the trip may be over

    def begin(self, trip: ActiveTrip, situation: Situation) -> None:
        """From rest."""
        self._trip, route, trip.first_route = trip, trip.first_route, None
        trip.record(situation.now, situation.estimate.pose)
        self.route_executor.begin(trip.goal, route, situation)

    def step(self, situation: Situation, objection: Event | None) -> Step:
        self._trip.record(situation.now, situation.estimate.pose)
        request, self._is_on_route = self.route_executor.drive(situation, objection), True
        return Step(request, self.route_executor.outcome)

    def stop_easing_along_route(self) -> None:
        self._is_on_route = False

    def ease_off(self, situation: Situation) -> Twist:
        """A gentle stop takes half a metre, so it keeps to the route."""
        return self.route_executor.ease_off(situation) if self._is_on_route else Twist()

    def ahead(self, trip: ActiveTrip) -> tuple[Array, float]:
        """The poses and the seconds to the next stop."""
        if route := trip.first_route:
            return route.poses, float(speed_profile_of(route, self.route_executor.limits).seconds_left[0])
        return (np.empty((0, 3)), 0.0) if trip.awaits_pose else self.route_executor.ahead()
