"""The pilot's states, and the one table of transitions between them."""

from enum import Enum, auto


class PilotState(Enum):
    IDLE = auto()
    ATTENDED = auto()  # an attendant holds a control down
    NUDGE_WARNING = auto()  # it stands, so that the rider knows that a nudge is coming
    NUDGING = auto()
    TRIP_WARNING = auto()  # likewise, before each leg of a trip
    LOOKING_ROUND = auto()  # it turns on the spot until it is localized
    SETTLING = auto()  # it comes to rest, since a route begins from rest
    FOLLOWING = auto()  # the route executor has the next stop in hand
    AT_STOP = auto()  # it waits for a set time at a stop on the way
    PAUSED = auto()  # it waits for the rider, and needs no heartbeat meanwhile


class Trigger(Enum):
    CONTROL_HELD = auto()
    CONTROL_RELEASED = auto()
    NUDGE_ACCEPTED = auto()
    TRIP_ACCEPTED = auto()
    WARNED = auto()
    LOCALIZED = auto()
    STANDING = auto()
    STOP_REACHED = auto()
    PAUSE = auto()
    RESUME = auto()
    END = auto()  # it arrived, gave up, was stopped or was replaced


NUDGE_STATES = (PilotState.NUDGE_WARNING, PilotState.NUDGING)
TRIP_STATES = (
    PilotState.TRIP_WARNING,
    PilotState.LOOKING_ROUND,
    PilotState.SETTLING,
    PilotState.FOLLOWING,
    PilotState.AT_STOP,
    PilotState.PAUSED,
)

_TABLE: list[tuple[tuple[PilotState, ...], Trigger, PilotState]] = [
    ((PilotState.IDLE,), Trigger.CONTROL_HELD, PilotState.ATTENDED),
    ((PilotState.ATTENDED,), Trigger.CONTROL_RELEASED, PilotState.IDLE),
    ((PilotState.IDLE,), Trigger.NUDGE_ACCEPTED, PilotState.NUDGE_WARNING),
    ((PilotState.NUDGE_WARNING,), Trigger.WARNED, PilotState.NUDGING),
    ((PilotState.IDLE,), Trigger.TRIP_ACCEPTED, PilotState.TRIP_WARNING),
    ((PilotState.TRIP_WARNING,), Trigger.WARNED, PilotState.LOOKING_ROUND),
    ((PilotState.LOOKING_ROUND,), Trigger.LOCALIZED, PilotState.SETTLING),
    ((PilotState.SETTLING,), Trigger.STANDING, PilotState.FOLLOWING),
    ((PilotState.FOLLOWING,), Trigger.STOP_REACHED, PilotState.AT_STOP),
    (TRIP_STATES, Trigger.PAUSE, PilotState.PAUSED),
    ((PilotState.AT_STOP, PilotState.PAUSED), Trigger.RESUME, PilotState.TRIP_WARNING),
    (tuple(PilotState), Trigger.END, PilotState.IDLE),
]
TRANSITIONS = {(state, trigger): target for states, trigger, target in _TABLE for state in states}


class StateMachine:
    def __init__(self) -> None:
        self.state = PilotState.IDLE

    def fire(self, trigger: Trigger) -> bool:
        """Returns whether the trigger means anything in this state. If it does not, nothing changes."""
        target = TRANSITIONS.get((self.state, trigger))
        self.state = target or self.state
        return target is not None
