"""Checks the wheels against what they were told, and against what the lasers saw."""

import math
from collections import deque

from gazeway.chair import CYCLE
from gazeway.drives import DriveProfile
from gazeway.events import Event
from gazeway.geometry import Pose, Twist, wrap
from gazeway.localization.localizer import Estimate
from gazeway.perception.percept import Percept

_SETTLING = 0.2  # seconds beyond the drive's delay
_SPEED_TOLERANCE, _SPEED_SHARE = 0.02, 0.35
_SKEW_SHARE = 0.6
_CYCLES_OF_PROOF = 3
_LONGEST_CREEP = 2.0
_COMPARED_SECONDS = (0.4, 2.0)
_APART_METRES, _APART_RADIANS, _APART_SHARE = 0.06, 0.08, 0.12
_VEER_SECONDS, _VEER_NOISE, _VEER_FADES_OVER = 0.2, 0.003, 0.4
_MOST_VEERED = 0.025  # in a door, 0.07 swings the front into a jamb
_MOST_COUNTED_VEER = 0.09  # so that one correction of the pose, however large, proves nothing
_CYCLES_OF_RUN_OUT, _CYCLES_TO_FORGET = 5, 60


class Obedience:
    """Each wheel's speed must lie among its recent commands."""

    def __init__(self, drive: DriveProfile) -> None:
        self._track, self._tick_speed = drive.track_width, drive.encoder_step / CYCLE
        self._tolerance = max(_SPEED_TOLERANCE, min(1.5 * self._tick_speed, 2 * _SPEED_TOLERANCE))
        self._commands: deque[tuple[float, float]] = deque(maxlen=round((drive.longest_delay + _SETTLING) / CYCLE))
        self._cycles_amiss = self._cycles_unbidden = 0
        self.veer = 0.0  # radians a second that the wheels turn the chair unbidden

    def check(self, commanded: Twist, measured: Twist) -> Event | None:
        self._commands.append(commanded.wheel_speeds(self._track))
        amiss = None
        for speed, told in zip(measured.wheel_speeds(self._track), zip(*self._commands, strict=True), strict=True):
            nearest = min(max(speed, min(told)), max(told))
            if abs(speed - nearest) > self._tolerance + _SPEED_SHARE * abs(nearest):
                amiss = Event.WHEEL_STALLED if abs(speed) < abs(nearest) else Event.WHEEL_RUNAWAY
        if self._measure_veer(*measured.wheel_speeds(self._track)):
            amiss = amiss or Event.WHEEL_STALLED
        self._cycles_amiss = self._cycles_amiss + 1 if amiss else 0
        self._cycles_unbidden = self._cycles_unbidden + 1 if commanded == Twist() and not measured.is_still else 0
        if self._cycles_unbidden * CYCLE > _LONGEST_CREEP:
            return Event.WHEEL_RUNAWAY
        return amiss if self._cycles_amiss >= _CYCLES_OF_PROOF else None

    def _measure_veer(self, left: float, right: float) -> bool:
        """Returns whether it is gross. A stalled wheel looks obedient once the guard brakes, but its turn does not."""
        turns = [told[1] - told[0] for told in self._commands]
        askew = right - left - min(max(right - left, min(turns)), max(turns))
        noise = _SPEED_TOLERANCE / 4 + 2 * self._tick_speed
        if not self.veer:  # while the speed changes, one wheel may answer later than the other
            noise += _SKEW_SHARE * max(max(told) - min(told) for told in zip(*self._commands, strict=True))
        self.veer = _beyond(askew, noise) / self._track
        return abs(askew) > max(noise, self._tolerance) + _SPEED_SHARE * max(abs(left), abs(right))


class Grip:
    """Over the last moments, odometry and the matched scans must tell of the same motion."""

    def __init__(self, drive: DriveProfile, matches_scans: bool) -> None:
        # A slip shows early only where both the encoders and the localizer give the heading finely.
        is_exact = matches_scans and not drive.motor and drive.encoder_step / drive.track_width < _VEER_NOISE
        self._is_exact = is_exact
        self._past: deque[tuple[Pose, Estimate]] = deque(maxlen=round(max(_COMPARED_SECONDS) / CYCLE))
        self._run_out = _CYCLES_OF_RUN_OUT if is_exact else 0
        self._idle_cycles = self._run_out
        self._veered = 0.0  # outlasts a stop, since the guard may brake before one swing is proof enough
        self.veer = 0.0  # radians a second that the chair turns and the wheels know nothing of

    def check(self, percept: Percept, estimate: Estimate, commanded: Twist) -> Event | None:
        self.veer, self._idle_cycles = 0.0, self._idle_cycles + 1 if commanded == Twist() else 0
        if not estimate.localized or self._idle_cycles > _CYCLES_TO_FORGET:
            self._veered = 0.0
        if not estimate.localized or self._idle_cycles > self._run_out:
            self._past.clear()
            return None
        self._past.append((percept.odometry, estimate))
        if self._is_exact:
            self._measure_veer(percept.twist)
        if abs(self._veered) > _MOST_VEERED:
            self._veered = 0.0
            return Event.WHEEL_SLIPPING if self._is_short(_COMPARED_SECONDS[0]) else Event.ODOMETRY_AT_ODDS
        for seconds in _COMPARED_SECONDS:
            rolled, moved, earlier = self._since(seconds)
            metres, radians = math.hypot(rolled.x, rolled.y), abs(rolled.theta)
            far = _APART_METRES + _APART_SHARE * metres + 3 * earlier.uncertainty
            askew = max(_APART_RADIANS, 4 * earlier.heading_uncertainty) + _APART_SHARE * (radians + metres)
            if rolled.distance_to(moved) > far or abs(wrap(rolled.theta - moved.theta)) > askew:
                return Event.WHEEL_SLIPPING if self._is_short(seconds) else Event.ODOMETRY_AT_ODDS
        return None

    def _measure_veer(self, twist: Twist) -> None:
        rolled, moved, earlier = self._since(_VEER_SECONDS + CYCLE)
        noise = max(_VEER_NOISE, 2 * earlier.heading_uncertainty) + _APART_SHARE / 2 * (
            abs(rolled.theta) + abs(rolled.x)
        )
        self.veer = _beyond(wrap(moved.theta - rolled.theta), noise) / _VEER_SECONDS
        fading = math.exp(-(abs(twist.speed) + abs(twist.turn_rate)) * CYCLE / _VEER_FADES_OVER)
        self._veered = fading * self._veered + CYCLE * min(max(self.veer, -_MOST_COUNTED_VEER), _MOST_COUNTED_VEER)

    def _is_short(self, seconds: float) -> bool:
        rolled, moved, _ = self._since(seconds)
        metres = math.hypot(rolled.x, rolled.y)
        return math.hypot(moved.x, moved.y) < 0.96 * metres or abs(moved.theta) < 0.5 * abs(rolled.theta) - metres

    def _since(self, seconds: float) -> tuple[Pose, Pose, Estimate]:
        """The step by the wheels, the step by the scans, and the estimate that they began at."""
        (odometry, earlier), last = self._past[max(0, len(self._past) - round(seconds / CYCLE))], self._past[-1]
        return odometry.step_to(last[0]), earlier.pose.step_to(last[1].pose), earlier


def _beyond(value: float, noise: float) -> float:
    return math.copysign(max(abs(value) - noise, 0.0), value)
