"""The pilot's states, and the one table of transitions between them."""

from enum import Enum, auto


class State(Enum):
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


NUDGE_STATES = (State.NUDGE_WARNING, State.NUDGING)
TRIP_STATES = (State.TRIP_WARNING, State.LOOKING_ROUND, State.SETTLING, State.FOLLOWING, State.AT_STOP, State.PAUSED)

_TABLE: list[tuple[tuple[State, ...], Trigger, State]] = [
    ((State.IDLE,), Trigger.CONTROL_HELD, State.ATTENDED),
    ((State.ATTENDED,), Trigger.CONTROL_RELEASED, State.IDLE),
    ((State.IDLE,), Trigger.NUDGE_ACCEPTED, State.NUDGE_WARNING),
    ((State.NUDGE_WARNING,), Trigger.WARNED, State.NUDGING),
    ((State.IDLE,), Trigger.TRIP_ACCEPTED, State.TRIP_WARNING),
    ((State.TRIP_WARNING,), Trigger.WARNED, State.LOOKING_ROUND),
    ((State.LOOKING_ROUND,), Trigger.LOCALIZED, State.SETTLING),
    ((State.SETTLING,), Trigger.STANDING, State.FOLLOWING),
    ((State.FOLLOWING,), Trigger.STOP_REACHED, State.AT_STOP),
    (TRIP_STATES, Trigger.PAUSE, State.PAUSED),
    ((State.AT_STOP, State.PAUSED), Trigger.RESUME, State.TRIP_WARNING),
    (tuple(State), Trigger.END, State.IDLE),
]
TRANSITIONS = {(state, trigger): target for states, trigger, target in _TABLE for state in states}


class StateMachine:
    def __init__(self) -> None:
        self.state = State.IDLE

    def fire(self, trigger: Trigger) -> bool:
        """Returns whether the trigger means anything in this state. If it does not, nothing changes."""
        target = TRANSITIONS.get((self.state, trigger))
        self.state = target or self.state
        return target is not None
