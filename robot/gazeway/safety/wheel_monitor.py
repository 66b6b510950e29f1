"""Judges the wheels: a doubt slows the chair, a veer warns the guard, and only what lasts or recurs is a fault."""

from gazeway.chair import CYCLE
from gazeway.drives import DriveProfile
from gazeway.events import Event
from gazeway.geometry import Twist
from gazeway.localization.localizer import Estimate
from gazeway.perception.percept import Percept
from gazeway.safety.slip_check import SlipCheck
from gazeway.safety.wheel_speed_check import WheelSpeedCheck

_MOST_SWERVES = 3  # a sill or a caster may spoil one start, and the way back from it a second
_CLEARED_AFTER = 0.05  # metres that both wheels roll without a veer


class WheelMonitor:
    """In a door the guard brakes for a swerve before it can last. So a chair that swerves at each start has a fault."""

    def __init__(self, drive: DriveProfile, matches_scans: bool) -> None:
        self._track = drive.track_width
        self._speed_check, self._slip_check = WheelSpeedCheck(drive), SlipCheck(drive, matches_scans)
        self._swerves = 0
        self._has_stood = True  # since the last swerve was counted
        self._metres_true = 0.0

    @property
    def veer(self) -> float:
        return self._speed_check.veer + self._slip_check.veer

    def check(self, percept: Percept, estimate: Estimate, commanded: Twist) -> set[Event]:
        speeds = self._speed_check.check(commanded, percept.twist, is_suspect=self._swerves > 0)
        slip = self._slip_check.check(percept, estimate)
        events = {event for event in (speeds, slip, self._count_swerves(percept.twist, commanded)) if event}
        if commanded == Twist():
            events.discard(Event.WHEELS_DOUBTFUL)  # there is nothing to slow
        return events

    def _count_swerves(self, measured: Twist, commanded: Twist) -> Event | None:
        if commanded == Twist():
            self._has_stood = True
        elif self.veer and not measured.is_still:
            self._swerves += self._has_stood
            self._has_stood, self._metres_true = False, 0.0
        else:
            self._metres_true += min(map(abs, measured.wheel_speeds(self._track))) * CYCLE
        if self._metres_true >= _CLEARED_AFTER:
            self._swerves, self._has_stood = 0, True
        if self._swerves < _MOST_SWERVES:
            return None
        self._swerves = 0
        return Event.WHEEL_STALLED if self._speed_check.veer else self._slip_check.suspicion
