"""What people ask of the navigator."""

from dataclasses import dataclass

from gazeway.events import Event
from gazeway.geometry import Goal, Pose


@dataclass(frozen=True)
class Itinerary:
    stops: tuple[Goal, ...]
    and_back: bool = False
    wait: float | None = None  # seconds at each stop on the way; None waits for Resume


@dataclass(frozen=True)
class Preview:
    """Plans a route and moves nothing."""

    id: str
    where: Goal | Itinerary


@dataclass(frozen=True)
class Go:
    id: str
    where: Goal | Itinerary
    client: str = ""


@dataclass(frozen=True)
class Nudge:
    """A small step ahead or turn to the left; negative for back or right. Like a trip, it lives on heartbeats."""

    id: str
    metres: float = 0.0
    radians: float = 0.0
    client: str = ""


@dataclass(frozen=True)
class Attend:
    """An attendant's control, from -1 to 1 each way. It holds for a moment only."""

    ahead: float = 0.0
    left: float = 0.0


@dataclass(frozen=True)
class Prefer:
    speed_share: float = 1.0  # of the profile's limit
    warning_seconds: float = 0.0  # to stand, with the status `starting`, before each move


@dataclass(frozen=True)
class Stop:
    reason: Event = Event.STOPPED


@dataclass(frozen=True)
class Pause:
    pass


@dataclass(frozen=True)
class Resume:
    """From now on, the paused trip lives on this client's heartbeats."""

    client: str = ""


@dataclass(frozen=True)
class Heartbeat:
    """This client can still stop the chair."""

    client: str = ""


@dataclass(frozen=True)
class SetPose:
    """The chair is here. That is believed for as long as the scans agree."""

    pose: Pose


@dataclass(frozen=True)
class SearchWithin:
    """The chair is somewhere in this polygon, such as a room. That only helps a chair that is lost."""

    corners: tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class ForgetLearnt:
    """Discards all that the chair has learnt about its map."""


@dataclass(frozen=True)
class Reset:
    """Releases the latch of a bumper, drop-off or emergency stop whose cause has gone. It moves nothing."""


Order = (
    Preview
    | Go
    | Nudge
    | Attend
    | Prefer
    | Stop
    | Pause
    | Resume
    | Heartbeat
    | SetPose
    | SearchWithin
    | ForgetLearnt
    | Reset
)


def itinerary_of(order: Go | Preview | Nudge) -> Itinerary:
    if isinstance(order, Nudge):
        return Itinerary(())
    return order.where if isinstance(order.where, Itinerary) else Itinerary((order.where,))
