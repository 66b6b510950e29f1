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
_CYCLES_OF_PROOF = 3
_LONGEST_CREEP = 2.0
_COMPARED_SECONDS = (0.4, 2.0)
_APART_METRES, _APART_RADIANS, _APART_SHARE = 0.06, 0.08, 0.12
_SUDDEN_RADIANS = 0.04  # in a door, 0.07 swings the front into a jamb


class Obedience:
    """Each wheel's speed must lie among its recent commands."""

    def __init__(self, drive: DriveProfile) -> None:
        self._track = drive.track_width
        self._tolerance = max(_SPEED_TOLERANCE, min(1.5 * drive.encoder_step / CYCLE, 2 * _SPEED_TOLERANCE))
        self._commands: deque[tuple[float, float]] = deque(maxlen=round((drive.longest_delay + _SETTLING) / CYCLE))
        self._cycles_amiss = self._cycles_unbidden = 0

    def check(self, commanded: Twist, measured: Twist) -> Event | None:
        self._commands.append(commanded.wheel_speeds(self._track))
        amiss = None
        for speed, told in zip(measured.wheel_speeds(self._track), zip(*self._commands, strict=True), strict=True):
            nearest = min(max(speed, min(told)), max(told))
            if abs(speed - nearest) > self._tolerance + _SPEED_SHARE * abs(nearest):
                amiss = Event.WHEEL_STALLED if abs(speed) < abs(nearest) else Event.WHEEL_RUNAWAY
        self._cycles_amiss = self._cycles_amiss + 1 if amiss else 0
        self._cycles_unbidden = self._cycles_unbidden + 1 if commanded == Twist() and not measured.is_still else 0
        if self._cycles_unbidden * CYCLE > _LONGEST_CREEP:
            return Event.WHEEL_RUNAWAY
        return amiss if self._cycles_amiss >= _CYCLES_OF_PROOF else None


class Grip:
    """Over the last moments, odometry and the matched scans must tell of the same motion."""

    def __init__(self, is_exact: bool) -> None:
        """`is_exact` where encoders and scan matching both give the heading well enough to notice a slip early."""
        self._least_askew = _SUDDEN_RADIANS if is_exact else _APART_RADIANS, _APART_RADIANS
        self._past: deque[tuple[Pose, Estimate]] = deque(maxlen=round(max(_COMPARED_SECONDS) / CYCLE))

    def check(self, percept: Percept, estimate: Estimate, commanded: Twist) -> Event | None:
        if not estimate.localized or commanded == Twist():
            self._past.clear()
            return None
        self._past.append((percept.odometry, estimate))
        for seconds, least_askew in zip(_COMPARED_SECONDS, self._least_askew, strict=True):
            odometry, earlier = self._past[max(0, len(self._past) - round(seconds / CYCLE))]
            rolled, moved = odometry.step_to(percept.odometry), earlier.pose.step_to(estimate.pose)
            metres, radians = math.hypot(rolled.x, rolled.y), abs(rolled.theta)
            far = _APART_METRES + _APART_SHARE * metres + 3 * earlier.uncertainty
            askew = max(least_askew, 4 * earlier.heading_uncertainty) + _APART_SHARE * (radians + metres)
            if rolled.distance_to(moved) > far or abs(wrap(rolled.theta - moved.theta)) > askew:
                is_short = math.hypot(moved.x, moved.y) < 0.96 * metres or abs(moved.theta) < 0.5 * radians - metres
                return Event.WHEEL_SLIPPING if is_short else Event.ODOMETRY_AT_ODDS
        return None
