"""The rules that decide which events and faults raise an alert."""

import time

from gazeway.events import Consequence, Event
from gazeway.trips.snapshot import Snapshot
from gazeway_server.supervision.alerts import Alerts
from gazeway_server.supervision.viewers import Viewers
from gazeway_server.worker.messages import WorkerReport

# These raise no alert, because they were intended or someone is already at the chair.
HARMLESS = (Event.STOPPED, Event.POSE_SET, Event.CHARGING, Event.ATTENDANT_DRIVING, Event.NO_ROOM_TO_NUDGE)
_LASTING_SECONDS = 2.0  # s that a fault must last to raise an alert
_LOST_SECONDS = 60.0  # s that the pose or the rider's screen must be missing
_CONNECTING_SECONDS = 8.0  # s that a real chair's devices get to connect after a worker starts
_LOST = (Event.NOT_LOCALIZED, Event.WHICH_PLACE)
_HOW_TO_HELP = " You can show it where it is on the dashboard."
_BATTERY = (Event.BATTERY_FADING, Event.BATTERY_LOW)


def is_failure(event: Event) -> bool:
    return event.consequence is not Consequence.NONE and event not in HARMLESS


def details_of(event: Event, snapshot: Snapshot) -> list[str]:
    """The carer's texts for an event: one for each unplugged device, or else just one."""
    if event is Event.DEVICE_UNPLUGGED:
        return [f"The {outage.device} is not connected: {outage.cause}." for outage in snapshot.outages]
    return [event.for_carer]


class AlertRules:
    def __init__(self, alerts: Alerts, viewers: Viewers, is_real: bool) -> None:
        self._alerts, self._viewers, self._is_real = alerts, viewers, is_real
        self._since: dict[Event, float] = {}
        self._worker_absent_at = time.monotonic()

    def note_outcome(self, outcome: Event) -> None:
        if is_failure(outcome):
            self._alerts.raise_alert(outcome.code, f"A trip was cut short. {outcome.for_carer}")
            self._alerts.active_codes.add(outcome.code)
            self._since[outcome] = -float("inf")

    def check(self, report: WorkerReport | None, is_changing_map: bool, database_problem: str | None) -> None:
        causes: dict[str, str] = {}
        if report:
            causes |= self._faults(report.snapshot)
        else:
            self._worker_absent_at = time.monotonic()
            causes |= {} if is_changing_map else {Event.INTERRUPTED.code: Event.INTERRUPTED.for_carer}
        if report and report.recorder_problem:
            causes["recorder"] = f"The flight recorder cannot write: {report.recorder_problem}. The chair still drives."
        if database_problem:
            causes["database"] = f"The database cannot be written: {database_problem}. The chair still drives."
        if self._viewers.seconds_without_screen > _LOST_SECONDS and (self._is_real or self._viewers.has_had_a_tablet):
            causes["screen_gone"] = (
                "The rider's screen has been gone for a minute. Without it they cannot move or call."
            )
        self._alerts.set_active_causes(causes)

    def _faults(self, snapshot: Snapshot) -> dict[str, str]:
        now, events = time.monotonic(), set(snapshot.events)
        faults = {event for event in events if event.consequence >= Consequence.STOP_GENTLY and is_failure(event)}
        faults = faults - set(_BATTERY) if Event.CHARGING in events else faults | (events & set(_BATTERY))
        if not snapshot.estimate.localized and faults <= {Event.WHICH_PLACE}:
            faults.add(Event.NOT_LOCALIZED)
        faults |= events & {Event.OVERHANG}
        self._since = {event: self._since.get(event, now) for event in faults}
        is_connecting = self._is_real and now - self._worker_absent_at < _CONNECTING_SECONDS
        return {
            event.code: " ".join(details_of(event, snapshot)) + (_HOW_TO_HELP if event in _LOST else "")
            for event, since in self._since.items()
            if event.latches
            or (
                not is_connecting
                and now - since > (_LOST_SECONDS if event is Event.NOT_LOCALIZED else _LASTING_SECONDS)
            )
        }
