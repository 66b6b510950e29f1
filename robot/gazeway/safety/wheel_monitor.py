"""Judges the wheels: a doubt slows the chair, a veer warns the guard, and only what lasts or recurs is a fault."""

import math

from gazeway.events import Event
from gazeway.geometry import Twist
from gazeway.localization.localizer import Estimate
from gazeway.perception.percept import Percept
from gazeway.profile.chair import CYCLE
from gazeway.profile.drives import DriveProfile
from gazeway.safety.slip_check import SlipCheck
from gazeway.safety.wheel_speed_check import WheelSpeedCheck

# Of the turn rate at which the chair would pivot on one wheel, which is the worst that a failure can do. The guard
# checks five times the veer, so with this cap it checks at most 1.5 times that rate.
_LARGEST_VEER = 0.3
_MOST_STOPS = 3  # that of the swerve itself, and two tries to go on
_CLEARED_AFTER = 0.03  # metres that both wheels roll without a veer; a failed wheel shows within less
_FORGOTTEN_AFTER = 15.0  # seconds at rest, which is longer than the chair waits between two tries


class WheelMonitor:
    """In a door the guard brakes for a swerve before it can last, and each new try takes the chair nearer the jamb.

    So wheels that swerved are suspect until they have rolled true again. Meanwhile the guard is told to expect the
    same swerve, and they get only a few tries.
    """

    def __init__(self, drive: DriveProfile, matches_scans: bool) -> None:
        self._track = drive.track_width
        self._speed_check, self._slip_check = WheelSpeedCheck(drive), SlipCheck(drive, matches_scans)
        self._suspicion: Event | None = None
        self._pull = 0.0  # the side to which the suspect wheels turn the chair as it goes ahead; 1 is left
        self._stops = self._cycles_at_rest = 0
        self._metres_true = 0.0
        self.veer = 0.0  # radians a second that the chair turns unbidden

    def check(self, percept: Percept, estimate: Estimate, commanded: Twist) -> set[Event]:
        speeds = self._speed_check.check(commanded, percept.twist, is_suspect=self._suspicion is not None)
        slip = self._slip_check.check(percept, estimate)
        wheels = [abs(speed) for speed in percept.twist.wheel_speeds(self._track)]
        most = _LARGEST_VEER * max(wheels) / self._track
        self.veer = min(max(self._speed_check.veer + self._slip_check.veer, -most), most)
        if self.veer and not percept.twist.is_still:
            self._metres_true = 0.0
            if speeds or slip:
                self._suspicion = Event.WHEEL_STALLED if speeds else self._slip_check.suspicion
                self._pull = math.copysign(1, self.veer * percept.twist.speed)
        else:
            self._metres_true += min(wheels) * CYCLE
            if self._suspicion:
                self.veer = self._pull * math.copysign(most, percept.twist.speed)
        events = {event for event in (speeds, slip, self._count_stops(commanded)) if event}
        if commanded == Twist():
            events.discard(Event.WHEELS_DOUBTFUL)  # there is nothing to slow
        return events

    def _count_stops(self, commanded: Twist) -> Event | None:
        self._cycles_at_rest = self._cycles_at_rest + 1 if commanded == Twist() else 0
        if self._metres_true >= _CLEARED_AFTER or self._cycles_at_rest * CYCLE >= _FORGOTTEN_AFTER:
            self._suspicion, self._stops = None, 0
        if self._suspicion and self._cycles_at_rest and (self._cycles_at_rest == 1 or not self._stops):
            self._stops += 1
        if self._stops < _MOST_STOPS:
            return None
        fault, self._suspicion, self._stops = self._suspicion, None, 0
        return fault
