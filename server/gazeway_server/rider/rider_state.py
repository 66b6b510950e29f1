"""The rider's stored settings and their call for help."""

import math
import time
from datetime import UTC, datetime, timedelta

from pydantic import BaseModel, Field

from gazeway_server.access.identity import current_identity
from gazeway_server.database.models import ValueRow
from gazeway_server.database.write_queue import WriteQueue
from gazeway_server.rider.settings import RiderSettings
from gazeway_server.supervision.alerts import HELP, Alerts

_CALL_AGAIN_AFTER = timedelta(seconds=10)
_TRIAL_SECONDS = 30.0  # s until a setting on trial reverts
_CALLED = "The rider called for help."


class HelpCall(BaseModel):
    called_at: datetime
    seen: bool = Field(False, description="A carer has answered that they are coming.")


class RiderState:
    def __init__(self, writer: WriteQueue, alerts: Alerts) -> None:
        self._writer, self._alerts, store = writer, alerts, writer.store
        self._settings = RiderSettings.model_validate(store.value("rider_settings") or {})
        self._trial: dict[str, object] = {}
        self._trial_ends = -math.inf
        self.help = HelpCall.model_validate(stored) if (stored := store.value("help_call")) else None
        if self.help and not self.help.seen and not alerts.is_open(HELP):
            alerts.raise_alert(HELP, _CALLED)

    @property
    def settings(self) -> RiderSettings:
        return self._settings.changed(**self._trial) if self.trial_seconds_left else self._settings

    @property
    def trial_seconds_left(self) -> int:
        return math.ceil(max(0.0, self._trial_ends - time.monotonic()))

    def save_settings(self, **changes: object) -> None:
        self._settings = settings = self._settings.changed(**changes)
        if changes.keys() & self._trial.keys():
            self.try_settings()
        self._writer.keep(ValueRow(name="rider_settings", value=settings.model_dump()))

    def try_settings(self, **changes: object) -> None:
        """Applies a change that could leave the rider unable to choose. Unless it is kept, it reverts."""
        self._trial, self._trial_ends = changes, time.monotonic() + _TRIAL_SECONDS if changes else -math.inf

    def call_help(self) -> None:
        now, last = datetime.now(UTC), self.help
        if last is None or last.seen or abs(now - last.called_at) > _CALL_AGAIN_AFTER:
            self._keep_help(HelpCall(called_at=now))
            self._alerts.raise_alert(HELP, _CALLED)

    def answer_help(self) -> None:
        self._alerts.acknowledge(HELP, current_identity.get().name)
        if self.help:
            self._keep_help(self.help.model_copy(update={"seen": True}))

    def end_help(self) -> None:
        """Ends the call. Its alert stays open until a carer acknowledges it."""
        self._keep_help(None)

    def _keep_help(self, call: HelpCall | None) -> None:
        self.help = call
        self._writer.keep(ValueRow(name="help_call", value=call.model_dump(mode="json") if call else None))
