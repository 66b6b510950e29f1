"""Every event, with its consequence and its words for the rider and for the carer."""

from collections.abc import Iterable
from enum import Enum, IntEnum


class Consequence(IntEnum):
    """From mild to severe. Whatever stops a trip also refuses a new one while it lasts."""

    NONE = 0
    REFUSE = 1
    SLOW = 2
    WAIT = 3  # stops, gently unless the guard must brake, and goes on by itself
    STOP_GENTLY = 4
    STOP_FIRMLY = 5
    STOP_AT_ONCE = 6


NONE, REFUSE, SLOW, WAIT, STOP_GENTLY, STOP_FIRMLY, STOP_AT_ONCE = Consequence


class Event(Enum):
    ARRIVED = NONE, "You have arrived.", "The chair arrived."
    NUDGED = NONE, "Done.", "The chair made a small move."
    REPLACED = NONE, "Going somewhere else now.", "A new trip replaced this one."

    OFF_MAP = REFUSE, "That spot is outside the mapped floor.", "The goal lies in unknown space."
    KEEP_OUT = REFUSE, "The chair must keep out of that spot.", "The goal lies in a keep-out zone."
    OCCUPIED = REFUSE, "There is a wall or furniture there.", "The goal lies in a wall or in furniture."
    NO_ROOM = REFUSE, "The chair does not fit there.", "The chair's outline does not fit at the goal."
    TOO_NARROW = REFUSE, "The way there is too narrow.", "Every way to the goal is too narrow for the chair."
    DISC_TOO_WIDE = (
        REFUSE,
        "The way there is too narrow for this route planner.",
        "This planner takes the chair for a disc, which does not fit. The planner named outline has a route.",
    )
    NO_ROUTE = REFUSE, "There is no way to get there.", "No floor joins the chair to the goal."
    START_BLOCKED = REFUSE, "The chair is too close to something.", "The chair overlaps a wall or a zone on the map."
    NOT_LOCALIZED = REFUSE, "The chair is not sure where it is.", "The chair has not found its place on the map."
    BUSY = REFUSE, "The chair is busy. Try again.", "The chair is moving, or too many routes were asked for at once."
    CHANGING_MAP = REFUSE, "The chair is getting a new map.", "The map in use is being changed."
    NOTHING_TO_RESUME = REFUSE, "There is no trip to go on with.", "No trip is paused or was cut short."

    BATTERY_FADING = NONE, "The battery needs charging soon.", "The battery is at 25 % or less."
    HELPER_DRIVES = NONE, "A helper is driving.", "An attendant is holding a control down."
    LOOKING_ROUND = NONE, "Turning slowly, to see where we are.", "Several places fit, so the chair turns to look."
    BACKING_OUT = NONE, "Moving clear, to try again.", "The chair moves out of a tight spot."
    OVERHANG = (
        NONE,
        "Something sticks out from the chair. Leaving room for it.",
        "Something sticks out past the chair's outline, such as a foot, a blanket or a bag. Please tuck it in.",
    )
    NEW_ROUTE = NONE, "The way is blocked. Going another way.", "The way was blocked, and the chair found another."

    PEOPLE_NEAR = SLOW, "Going slowly: someone is near.", "The chair slows for a person."
    SLOW_ZONE = SLOW, "Going slowly here.", "The chair is in a slow zone."
    POSE_DOUBTFUL = SLOW, "Going slowly, to be sure of the way.", "The pose is uncertain, so the chair slows."
    WHEELS_DOUBTFUL = SLOW, "Going slowly: the wheels may be slipping.", "The wheels and the lasers disagree a little."
    NO_ECHO = (
        SLOW,
        "Going slowly: the way is hard to see.",
        "No echo comes from ahead, as with glass.",
    )
    FEELING_ITS_WAY = SLOW, "Going slowly: the chair cannot see beside itself.", "The chair turns through unseen space."

    PERSON_IN_WAY = WAIT, "Someone is in the way. Waiting.", "The chair waits for a person to pass."
    WAY_BLOCKED = WAIT, "Something is in the way. Waiting.", "The chair waits for its way to clear."
    WAY_UNSEEN = WAIT, "The chair cannot see that the way is free.", "No laser has seen the space to be entered."

    BLOCKED = STOP_GENTLY, "Something blocks the way, and there is no other.", "An obstacle blocks every route."
    TOO_TIGHT = STOP_GENTLY, "The way is too tight for the chair.", "The lasers find less room than the map shows."
    BLOCKED_BY_PERSON = STOP_GENTLY, "Someone stays in the way, so the chair has stopped.", "A person blocks the way."
    CANNOT_SEE_WAY = STOP_GENTLY, "The chair would have to move where it cannot see.", "The route needs unseen space."
    OFF_ROUTE = STOP_GENTLY, "The chair could not keep to its route.", "The chair kept straying from its route."
    WHICH_PLACE = STOP_GENTLY, "Several places look alike. Which is right?", "Several places on the map fit alike."
    NO_ROOM_TO_NUDGE = STOP_GENTLY, "There is no room to move that way.", "A small move had no room."
    BATTERY_LOW = STOP_GENTLY, "The battery is too low to drive.", "The battery is down to its reserve of 10 %."

    STOPPED = STOP_FIRMLY, "Stopped.", "Someone stopped the chair."
    NO_HEARTBEAT = STOP_FIRMLY, "Stopped: the screen lost touch with the chair.", "No heartbeat came for 1 s."
    EYES_LOST = STOP_FIRMLY, "Stopped: the tracker lost your eyes.", "The rider's eyes were lost while moving."
    POSE_LOST = STOP_FIRMLY, "Stopped: the chair lost its place.", "The scans no longer fit the map."
    POSE_SET = STOP_FIRMLY, "Stopped: the chair was told where it is.", "Someone set the pose during the trip."
    CHARGING = STOP_FIRMLY, "The charger is plugged in.", "The chair does not drive while on its charger."

    # A take-over by hardware. Driving by an Attend order is HELPER_DRIVES.
    ATTENDANT_DRIVING = STOP_AT_ONCE, "A helper has taken over.", "A hand is on the joystick or the take-over switch."
    DEVICE_UNPLUGGED = STOP_AT_ONCE, "A part of the chair is not connected.", "A device is not connected."
    INTERRUPTED = STOP_AT_ONCE, "Stopped: the chair's program ended.", "The server or its worker ended."
    BAD_INPUT = STOP_AT_ONCE, "The chair got a message that it cannot read.", "A line on the pipe was bad."
    LATE_CYCLE = STOP_AT_ONCE, "The chair's computer fell behind.", "A control cycle came 0.2 s or more late."
    LASER_SILENT = STOP_AT_ONCE, "The chair cannot see.", "A laser sent nothing new for 0.3 s."
    LASER_FROZEN = STOP_AT_ONCE, "The chair cannot see.", "A laser repeats the same scan."
    LASER_BLIND = STOP_AT_ONCE, "The chair cannot see.", "A laser gives almost no readings; it may be covered."
    SONAR_SILENT = STOP_AT_ONCE, "The chair cannot see.", "A sonar's ping is 0.3 s overdue."
    GYRO_SILENT = STOP_AT_ONCE, "The chair cannot tell which way it faces.", "The gyro sent nothing for 0.3 s."
    CAMERA_SILENT = STOP_AT_ONCE, "The chair cannot see its signs.", "The camera's picture is 0.3 s overdue."
    ODOMETRY_SILENT = STOP_AT_ONCE, "The chair cannot feel its wheels.", "The drive sent no odometry for 0.3 s."
    ODOMETRY_AT_ODDS = STOP_AT_ONCE, "The chair cannot trust its wheels.", "Odometry and the lasers disagree."
    WHEEL_SLIPPING = STOP_AT_ONCE, "A wheel is slipping.", "The wheels turn farther than the chair moves."
    WHEEL_STALLED = STOP_AT_ONCE, "A wheel is stuck.", "A wheel turns more slowly than it is told to."
    WHEEL_RUNAWAY = STOP_AT_ONCE, "The chair is being moved.", "A wheel turns faster than it is told to."
    DRIVE_FAULT = STOP_AT_ONCE, "The motors have a fault.", "The drive reports a fault. If it stays, check, then reset."
    BUMPER = STOP_AT_ONCE, "The chair touched something.", "A bumper was pressed. Check, then reset."
    DROP_OFF = STOP_AT_ONCE, "The floor drops away here.", "A drop-off sensor tripped. Check, then reset."
    EMERGENCY_STOP = (
        STOP_AT_ONCE,
        "The stop button was pressed.",
        "The emergency stop was pressed. Release, then reset.",
    )

    def __init__(self, consequence: Consequence, for_rider: str, for_carer: str) -> None:
        self.consequence = consequence
        self.for_rider = for_rider
        self.for_carer = for_carer

    @property
    def code(self) -> str:
        return self.name.lower()

    @property
    def latches(self) -> bool:
        """It outlasts its cause, until someone resets it."""
        return self in (Event.BUMPER, Event.DROP_OFF, Event.EMERGENCY_STOP)


def gravest_first(events: Iterable[Event]) -> list[Event]:
    return sorted(events, key=lambda event: (-event.consequence, event.name))
