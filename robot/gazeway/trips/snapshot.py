"""What the navigator reports after each cycle."""

from dataclasses import dataclass
from enum import StrEnum

from gazeway.events import Event
from gazeway.geometry import Array, Pose, Twist
from gazeway.localization.localizer import Estimate
from gazeway.perception.readings import DeviceOutage
from gazeway.perception.surroundings import Surroundings
from gazeway.planning.planner import Refusal, Route


class Status(StrEnum):
    LOCATING = "locating"
    READY = "ready"
    PLANNING = "planning"
    STARTING = "starting"
    DRIVING = "driving"
    WAITING = "waiting"
    PAUSED = "paused"
    STOPPING = "stopping"
    FAULT = "fault"


@dataclass(frozen=True, eq=False)
class Answer:
    """To a Preview, a Go or a Nudge."""

    id: str
    refusal: Refusal | None = None
    routes: tuple[Route, ...] = ()  # one to each stop; none if the chair must first find out where it is
    seconds: float = 0.0


@dataclass(frozen=True, eq=False)
class TripEnded:
    id: str
    outcome: Event
    metres: float
    seconds: float
    track: tuple[tuple[float, Pose], ...]  # seconds since the start, and the estimated pose
    stops_reached: int


Notice = Answer | TripEnded


@dataclass(frozen=True, eq=False)
class TripProgress:
    path: Array  # the poses up to the next stop
    seconds_left: float
    stops_reached: int
    id: str
    seconds: float  # since it began


@dataclass(frozen=True, eq=False)
class Snapshot:
    t: float
    status: Status
    estimate: Estimate
    twist: Twist
    scan: Array  # points (n, 2) in the map's frame
    trip: TripProgress | None
    events: tuple[Event, ...]  # those that hold now, the gravest first
    notices: tuple[Notice, ...]  # what happened in this cycle; each is reported once
    surroundings: Surroundings
    battery: float | None
    outages: tuple[DeviceOutage, ...] = ()
