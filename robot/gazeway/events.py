"""Every event, with its consequence and its words for the rider and for the carer."""

from collections.abc import Iterable
from enum import Enum, IntEnum


class Consequence(IntEnum):
    """From mild to severe. Whatever stops a trip also refuses a new one while it lasts."""

    NONE = 0
    REFUSE = 1
    SLOW = 2
    WAIT = 3  # stops gently, and goes on by itself
    STOP_GENTLY = 4
    STOP_FIRMLY = 5
    STOP_AT_ONCE = 6


NONE, REFUSE, SLOW, WAIT, STOP_GENTLY, STOP_FIRMLY, STOP_AT_ONCE = Consequence


class Event(Enum):
    ARRIVED = NONE, "You have arrived.", "The chair arrived."
    REPLACED = NONE, "Going somewhere else now.", "A new trip replaced this one."

    OFF_MAP = REFUSE, "That spot is outside the mapped floor.", "The goal lies in unknown space."
    KEEP_OUT = REFUSE, "The chair must keep out of that spot.", "The goal lies in a keep-out zone."
    OCCUPIED = REFUSE, "There is a wall or furniture there.", "The goal lies in a wall or in furniture."
    NO_ROOM = REFUSE, "The chair does not fit there.", "The chair's outline does not fit at the goal."
    TOO_NARROW = REFUSE, "The way there is too narrow.", "Every way to the goal is too narrow for the chair."
    NO_ROUTE = REFUSE, "There is no way to get there.", "No floor joins the chair to the goal."
    START_BLOCKED = REFUSE, "The chair is too close to something.", "The chair overlaps a wall or a zone on the map."
    NOT_LOCALIZED = REFUSE, "The chair is not sure where it is.", "The chair has not found its place on the map."
    BUSY = REFUSE, "The chair is busy. Try again.", "Too many routes were asked for at once."

    WAY_BLOCKED = WAIT, "Something is in the way. Waiting.", "The chair waits for its way to clear."

    BLOCKED = STOP_GENTLY, "The way stays blocked, so the chair has stopped.", "The way stayed blocked."
    OFF_ROUTE = STOP_GENTLY, "The chair could not keep to its route.", "The chair kept straying from its route."

    STOPPED = STOP_FIRMLY, "Stopped.", "Someone stopped the chair."
    NO_HEARTBEAT = STOP_FIRMLY, "Stopped: the screen lost touch with the chair.", "No heartbeat came for 1 s."
    POSE_LOST = STOP_FIRMLY, "Stopped: the chair lost its place.", "The scans no longer fit the map."

    INTERRUPTED = STOP_AT_ONCE, "Stopped: the chair's program ended.", "The server or its worker ended."
    LASER_SILENT = STOP_AT_ONCE, "The chair cannot see.", "A laser sent nothing for 0.3 s."
    ODOMETRY_SILENT = STOP_AT_ONCE, "The chair cannot feel its wheels.", "The drive sent no odometry for 0.3 s."

    def __init__(self, consequence: Consequence, for_rider: str, for_carer: str) -> None:
        self.consequence = consequence
        self.for_rider = for_rider
        self.for_carer = for_carer

    @property
    def code(self) -> str:
        return self.name.lower()


def gravest_first(events: Iterable[Event]) -> list[Event]:
    return sorted(events, key=lambda event: (-event.consequence, event.name))
