"""The watchdog of the sensors, the drive and the clock. It names each fault, and a fault brakes the chair."""

import math
from collections.abc import Collection, Iterable, Iterator

from gazeway.events import Event
from gazeway.geometry import Twist
from gazeway.localization.localizer import Estimate
from gazeway.perception.lasers import LaserHealth
from gazeway.perception.percept import Percept
from gazeway.perception.readings import DriveStatus
from gazeway.profile.chair import CYCLE, Chair
from gazeway.safety.wheel_monitor import WheelMonitor

_ROUNDING = 1e-6  # seconds, so that a sum of cycles reaches a limit in the very cycle that it should
LONGEST_SILENCE = 0.3 - _ROUNDING  # seconds: three scans of a 10 Hz laser
_LATE = 0.2 - _ROUNDING  # seconds by which a simulated chair's cycle may be late; 10 cm at top speed
LONGEST_PAUSE = 0.17  # seconds between two commands to a real drive, which brakes by itself at 0.2
_LINGERS = 1.0  # seconds for which a fault of a moment still shows, and refuses a start; a stop takes less
_BATTERY_LEVELS = {Event.BATTERY_LOW: 0.10, Event.BATTERY_FADING: 0.25}  # shares of a charge, as the events' words say
_BATTERY_RECOVERY = 0.03  # share of a charge, by which a battery at rest seems fuller than it did under load
_LASER_EVENTS = {None: Event.LASER_SILENT, "frozen": Event.LASER_FROZEN, "blind": Event.LASER_BLIND}


class HealthMonitor:
    def __init__(
        self,
        chair: Chair,
        latched: Iterable[Event] = (),
        relied_on: Collection[str] = (),
        matches_scans: bool = False,
        longest_silence: float = LONGEST_SILENCE,
    ) -> None:
        """Lasers and sonars are always watched, since the guard needs them; others, if they are `relied_on`.

        `matches_scans` is said of the localizer. `longest_silence` is for every sensor but the wheels.
        """
        self._longest_silence = longest_silence
        self._periods: dict[str | int, tuple[float, Event]] = {
            number: (sonar.period, Event.SONAR_SILENT) for number, sonar in enumerate(chair.sonars)
        }
        if "gyro" in relied_on:
            self._periods["gyro"] = 0.0, Event.GYRO_SILENT
        if "camera" in relied_on and chair.camera:
            self._periods["camera"] = 1 / chair.camera.rate, Event.CAMERA_SILENT
        self._lasers = [laser.name for laser in chair.lasers]
        self._longest_pause = LONGEST_PAUSE if chair.drive.is_real else CYCLE + _LATE
        self._wheels = WheelMonitor(chair.drive, matches_scans)
        self._status = DriveStatus(0.0)
        self._last_cycle: float | None = None
        self._noticed: dict[Event, float] = {}
        self._latched = set(latched)
        self._reported: set[Event] = set()
        self.sensors: dict[str, Event | None] = {}  # each with what ails it

    @property
    def battery(self) -> float | None:
        return self._status.battery

    @property
    def veer(self) -> float:
        """Radians a second that the chair turns unbidden. That shows well before a wheel's fault is proved."""
        return self._wheels.veer

    def reset(self) -> None:
        """Releases each latch whose cause has gone."""
        self._latched &= self._reported

    def check(self, percept: Percept, estimate: Estimate, commanded: Twist) -> set[Event]:
        statuses = percept.statuses or [self._status]
        self._status = statuses[-1]
        self._reported = {event for status in statuses for event in self.reports(status)}
        self._latched |= {event for event in self._reported if event.latches}
        self.sensors = dict(self._health(percept))
        silences = {event for event in self.sensors.values() if event}
        if percept.outages:
            silences.add(Event.DEVICE_UNPLUGGED)
        for event in self._transient_faults(
            percept, estimate, commanded, has_odometry=Event.ODOMETRY_SILENT not in silences
        ):
            self._noticed[event] = percept.t
        lingering = {event for event, t in self._noticed.items() if percept.t - t < _LINGERS}
        return self._reported | self._latched | silences | lingering

    def _health(self, percept: Percept) -> Iterator[tuple[str, Event | None]]:
        for name in self._lasers:
            health = percept.lasers.get(name, LaserHealth())
            is_silent = percept.t - health.good_at >= self._longest_silence
            yield f"laser {name}", _LASER_EVENTS[health.flaw] if is_silent else None
        for sensor, (period, event) in self._periods.items():
            is_silent = percept.t - percept.heard_at.get(sensor, -math.inf) >= period + self._longest_silence
            yield sensor if isinstance(sensor, str) else f"sonar {sensor + 1}", event if is_silent else None
        yield "odometry", Event.ODOMETRY_SILENT if percept.t - percept.odometry_at >= LONGEST_SILENCE else None

    def _transient_faults(
        self, percept: Percept, estimate: Estimate, commanded: Twist, has_odometry: bool
    ) -> Iterator[Event]:
        last_cycle, self._last_cycle = self._last_cycle, percept.t
        if percept.has_lapsed or (last_cycle is not None and percept.t - last_cycle >= self._longest_pause):
            yield Event.LATE_CYCLE
        if percept.is_taken_over:
            yield Event.ATTENDANT_DRIVING
        wheels = self._wheels.check(percept, estimate, commanded)
        if has_odometry:
            yield from wheels

    def reports(self, status: DriveStatus) -> Iterator[Event]:
        flags = {
            Event.CHARGING: status.charging,
            Event.DRIVE_FAULT: status.fault,
            Event.BUMPER: status.bumper,
            Event.DROP_OFF: status.drop_off,
            Event.EMERGENCY_STOP: status.emergency_stop,
        }
        yield from (event for event, is_set in flags.items() if is_set)
        for event, level in _BATTERY_LEVELS.items():
            if status.battery is not None and status.battery <= level + _BATTERY_RECOVERY * (event in self._reported):
                yield event
                break
