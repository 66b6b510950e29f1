"""Checks each wheel's speed against its recent commands. A sill or a caster may hold a wheel back for a moment."""

from collections import deque

from gazeway.events import Event
from gazeway.geometry import Twist
from gazeway.profile.chair import CYCLE
from gazeway.profile.drives import DriveProfile
from gazeway.safety.cusum import beyond

_SETTLING = 0.2  # seconds beyond the drive's delay, in which a wheel reaches a new speed
_SPEED_TOLERANCE = 0.02  # m/s, a follower's creep; up to twice that with coarse encoders
_SPEED_SHARE = 0.35  # of the command; simulated sills take up to 0.3
_SKEW_SHARE = 0.6  # of a change of speed, by which one wheel may answer later than the other
_VEER_SHARE = 0.2  # of the faster wheel's speed, by which simulated sills and casters part the two
_DOUBT_SECONDS = 0.15  # three readings, so that one jolt slows nothing
_PROOF_SECONDS = 0.8  # a motor has climbed a sill by then
_PROOF_METRES = {  # that a wheel has lost or gained, which ends a fault at speed sooner
    Event.WHEEL_STALLED: 0.08,  # a standstill of 0.5 s at the pace of a door
    Event.WHEEL_RUNAWAY: 0.04,  # a wheel that rolls off a sill gains far less
}
_CLEARED_AFTER = 0.05  # metres that both wheels roll as they are told, more than a sill is wide under a tyre
_LONGEST_CREEP = 2.0  # seconds of motion without a command; any drive has stopped by then
_TICK_TOLERANCE = 1.5  # encoder steps in a cycle: one from rounding, and a half to spare


class WheelSpeedCheck:
    def __init__(self, drive: DriveProfile) -> None:
        self._track, self._tick_speed = drive.track_width, drive.encoder_step / CYCLE
        self._tolerance = max(_SPEED_TOLERANCE, min(_TICK_TOLERANCE * self._tick_speed, 2 * _SPEED_TOLERANCE))
        self._commands: deque[tuple[float, float]] = deque(maxlen=round((drive.longest_delay + _SETTLING) / CYCLE))
        self._cycles_unbidden = self._cycles_amiss = 0
        self._metres_obeyed = 0.0
        self._metres_amiss = dict.fromkeys(_PROOF_METRES, 0.0)
        self.veer = 0.0  # radians a second that the wheels turn the chair unbidden

    def check(self, commanded: Twist, measured: Twist, is_suspect: bool = False) -> Event | None:
        """The evidence outlasts a stop, which a stalled wheel obeys. A suspect chair's veer shows sooner."""
        self._commands.append(commanded.wheel_speeds(self._track))
        left, right = measured.wheel_speeds(self._track)
        askew = self._measure_veer(left, right, is_suspect)
        self._cycles_unbidden = self._cycles_unbidden + 1 if commanded == Twist() and not measured.is_still else 0
        if self._cycles_unbidden * CYCLE > _LONGEST_CREEP:
            return Event.WHEEL_RUNAWAY
        fault, error = self._worst_wheel(left, right) or (Event.WHEEL_STALLED, askew)
        if error:
            self._cycles_amiss, self._metres_obeyed = self._cycles_amiss + 1, 0.0
            self._metres_amiss[fault] += error * CYCLE
            if self._cycles_amiss * CYCLE >= _PROOF_SECONDS or self._metres_amiss[fault] >= _PROOF_METRES[fault]:
                self._clear()
                return fault
        else:
            self._metres_obeyed += min(abs(left), abs(right)) * CYCLE
            if self._metres_obeyed >= _CLEARED_AFTER:
                self._clear()
        return Event.WHEELS_DOUBTFUL if self._cycles_amiss * CYCLE >= _DOUBT_SECONDS else None

    def _clear(self) -> None:
        self._cycles_amiss, self._metres_obeyed = 0, 0.0
        self._metres_amiss = dict.fromkeys(_PROOF_METRES, 0.0)

    def _worst_wheel(self, left: float, right: float) -> tuple[Event, float] | None:
        """What ails it, and by how many metres a second it misses the nearest of its recent commands."""
        amiss = []
        for speed, told in zip((left, right), zip(*self._commands, strict=True), strict=True):
            nearest = min(max(speed, min(told)), max(told))
            if (error := abs(speed - nearest)) > self._tolerance + _SPEED_SHARE * abs(nearest):
                amiss.append((Event.WHEEL_STALLED if abs(speed) < abs(nearest) else Event.WHEEL_RUNAWAY, error))
        return max(amiss, key=lambda wheel: wheel[1], default=None)

    def _measure_veer(self, left: float, right: float, is_suspect: bool) -> float:
        """Returns the unbidden difference of the wheels' speeds if it is gross. It shows a stall even while braking."""
        turns = [told[1] - told[0] for told in self._commands]
        askew = right - left - min(max(right - left, min(turns)), max(turns))
        faster, noise = max(abs(left), abs(right)), _SPEED_TOLERANCE / 4 + 2 * self._tick_speed
        if not (self.veer or is_suspect):
            noise += _SKEW_SHARE * max(max(told) - min(told) for told in zip(*self._commands, strict=True))
        self.veer = beyond(askew, noise + _VEER_SHARE * faster) / self._track
        return abs(askew) if abs(askew) > max(noise, self._tolerance) + _SPEED_SHARE * faster else 0.0
