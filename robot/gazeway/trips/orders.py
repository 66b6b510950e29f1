"""What people ask of the navigator."""

from dataclasses import dataclass

from gazeway.geometry import Goal


@dataclass(frozen=True)
class Preview:
    """Plans a route and moves nothing."""

    id: str
    goal: Goal


@dataclass(frozen=True)
class Go:
    id: str
    goal: Goal
    client: str = ""


@dataclass(frozen=True)
class Stop:
    pass


@dataclass(frozen=True)
class Heartbeat:
    """This client can still stop the chair."""

    client: str = ""


Order = Preview | Go | Stop | Heartbeat
