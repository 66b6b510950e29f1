"""What is kept about the rider: their settings, a call for help, and whether a gaze feed still sees their eyes."""

import math
import time
from datetime import UTC, datetime, timedelta

from pydantic import BaseModel, Field

from gazeway_server.access.identity import acting
from gazeway_server.database.models import ValueRow
from gazeway_server.database.writer import Writer
from gazeway_server.rider.settings import RiderSettings
from gazeway_server.supervision.alerts import HELP, Alerts

_CALL_AGAIN_AFTER = timedelta(seconds=10)
_TRIAL_SECONDS = 30.0
_CALLED = "The rider called for help."
_FRESH_SECONDS = 0.25
_FEED_IN_USE_SECONDS = 5.0


class HelpCall(BaseModel):
    called_at: datetime
    seen: bool = Field(False, description="A carer has answered that they are coming.")


class GazePoint(BaseModel):
    x: float
    y: float


class RiderState:
    def __init__(self, writer: Writer, alerts: Alerts) -> None:
        self._writer, self._alerts, store = writer, alerts, writer.store
        self._settings = RiderSettings.model_validate(store.value("rider_settings") or {})
        self._trial: dict[str, object] = {}
        self._trial_ends = -math.inf
        self.help = HelpCall.model_validate(stored) if (stored := store.value("help_call")) else None
        if self.help and not self.help.seen and not alerts.is_open(HELP):
            alerts.sound(HELP, _CALLED)

    @property
    def settings(self) -> RiderSettings:
        return self._settings.changed(**self._trial) if self.trial_seconds_left else self._settings

    @property
    def trial_seconds_left(self) -> int:
        return math.ceil(max(0.0, self._trial_ends - time.monotonic()))

    def keep_settings(self, **changes: object) -> None:
        self._settings = settings = self._settings.changed(**changes)
        if changes.keys() & self._trial.keys():
            self.try_settings()
        self._writer.keep(ValueRow(name="rider_settings", value=settings.model_dump()))

    def try_settings(self, **changes: object) -> None:
        """For a change that could leave the rider unable to choose: unless it is kept, it undoes itself."""
        self._trial, self._trial_ends = changes, time.monotonic() + _TRIAL_SECONDS if changes else -math.inf

    def call_help(self) -> None:
        now, last = datetime.now(UTC), self.help
        if last is None or last.seen or abs(now - last.called_at) > _CALL_AGAIN_AFTER:
            self._keep_help(HelpCall(called_at=now))
            self._alerts.sound(HELP, _CALLED)

    def answer_help(self) -> None:
        self._alerts.acknowledge(HELP, acting.get().name)
        if self.help:
            self._keep_help(self.help.model_copy(update={"seen": True}))

    def end_help(self) -> None:
        """Its alert stays, unless a carer has acknowledged that."""
        self._keep_help(None)

    def _keep_help(self, call: HelpCall | None) -> None:
        self.help = call
        self._writer.keep(ValueRow(name="help_call", value=call.model_dump(mode="json") if call else None))


class GazeFeed:
    def __init__(self) -> None:
        self._point: GazePoint | None = None
        self._heard_at = self._valid_at = self._still_at = -math.inf

    def add(self, point: GazePoint | None) -> None:
        self._point, self._heard_at = point, time.monotonic()
        if point:
            self._valid_at = self._heard_at

    @property
    def point(self) -> GazePoint | None:
        return self._point if time.monotonic() - self._heard_at < _FRESH_SECONDS else None

    def has_lost_eyes(self, is_moving: bool, seconds: float) -> bool:
        """Only a feed that was running when the chair set off, or has run since, can stop it."""
        now = time.monotonic()
        if not is_moving:
            self._still_at = now
        is_in_use = self._heard_at > self._still_at - _FEED_IN_USE_SECONDS
        return is_moving and is_in_use and now - self._valid_at > seconds
