"""What people ask of the navigator."""

from dataclasses import dataclass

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
class Stop:
    pass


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
class Reset:
    """Releases the latch of a bumper, drop-off or emergency stop whose cause has gone. It moves nothing."""


Order = Preview | Go | Stop | Pause | Resume | Heartbeat | SetPose | Reset


def itinerary_of(order: Go | Preview) -> Itinerary:
    return order.where if isinstance(order.where, Itinerary) else Itinerary((order.where,))
