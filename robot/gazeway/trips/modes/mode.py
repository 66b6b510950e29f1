"""What every way of moving takes and gives."""

from typing import NamedTuple, Protocol

from gazeway.events import Event
from gazeway.geometry import Twist
from gazeway.safety.situation import Situation


class Step(NamedTuple):
    request: Twist | None = None  # without one, the chair brakes
    outcome: Event | None = None  # with which the move is over
    events: tuple[Event, ...] = ()


class Mode(Protocol):
    def step(self, situation: Situation, objection: Event | None) -> Step:
        """One cycle. `objection` is why the chair is being braked in full, if it is."""
