"""A trip's stops, with the names that people know them by."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from gazeway.geometry import Goal
from gazeway.trips.orders import Itinerary
from gazeway_server.database.models import TripRow


class Waypoint(NamedTuple):
    goal: Goal
    place: str | None


@dataclass(frozen=True)
class Journey:
    stops: tuple[Waypoint, ...]
    and_back: bool = False
    wait: float | None = None

    @property
    def itinerary(self) -> Itinerary:
        return Itinerary(tuple(stop.goal for stop in self.stops), self.and_back, self.wait)

    @property
    def columns(self) -> dict[str, Any]:
        stops = [{"place": place, **goal._asdict()} for goal, place in self.stops]
        return {"stops": stops, "and_back": self.and_back, "wait": self.wait}

    @classmethod
    def remainder_of(cls, trip: TripRow) -> "Journey | None":
        """The stops that an ended trip did not reach, or None if it reached them all."""
        stops = [Waypoint(Goal(stop["x"], stop["y"], stop["theta"]), stop["place"]) for stop in trip.stops]
        if trip.and_back and trip.track:
            stops.append(Waypoint(Goal(*trip.track[0][1:]), None))
        left = tuple(stops[trip.stops_reached :])
        return cls(left, trip.and_back and not trip.track, trip.wait) if left else None
