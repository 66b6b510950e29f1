"""An alert stays open until someone acknowledges it. At most one is open for each code."""

import logging
import uuid
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta

from gazeway_server.database.models import AlertRow
from gazeway_server.database.write_queue import WriteQueue

_log = logging.getLogger(__name__)

HELP = "help"
_QUIET_AFTER_DELIVERY = timedelta(minutes=5)  # before a recurring alert is posted again
_REMIND_OF_HELP = timedelta(minutes=2)  # before an unanswered call for help is posted again


class Alerts:
    def __init__(self, writer: WriteQueue) -> None:
        self._writer = writer
        self._open = {row.code: row for row in writer.store.rows(AlertRow, AlertRow.acknowledged_at.is_(None))}
        self.active_codes: set[str] = set()  # the codes whose cause still holds
        self.webhook_problem: str | None = None

    @property
    def open(self) -> list[AlertRow]:
        """A call for help first, and then the newest."""
        return sorted(self._open.values(), key=lambda alert: (alert.code == HELP, alert.raised_at), reverse=True)

    @property
    def due(self) -> list[AlertRow]:
        """The alerts that the webhook should post now."""
        return [alert for alert in self.open if _is_due(alert)]

    def is_open(self, code: str) -> bool:
        return code in self._open

    def raise_alert(self, code: str, message: str) -> None:
        now = datetime.now(UTC)
        alert = self._open.setdefault(code, AlertRow(id=uuid.uuid4().hex, code=code, times=0))
        alert.message, alert.raised_at, alert.times = message, now, alert.times + 1
        _log.info("An alert", extra={"facts": {"code": code, "detail": message}})
        self._writer.keep(alert)

    def set_active_causes(self, causes: Mapping[str, str]) -> None:
        """Takes every current cause, by code. A cause raises its alert once, however long it lasts."""
        for code in causes.keys() - self.active_codes:
            self.raise_alert(code, causes[code])
        self.active_codes = set(causes)

    def acknowledge(self, code: str, by: str) -> None:
        if alert := self._open.pop(code, None):
            alert.acknowledged_at, alert.acknowledged_by = datetime.now(UTC), by
            self._writer.keep(alert)

    def note_delivery(self, alert: AlertRow, as_of: datetime) -> None:
        alert.delivered_at = as_of
        self._writer.keep(alert)


def _is_due(alert: AlertRow) -> bool:
    if alert.delivered_at is None:
        return True
    has_recurred, since = alert.raised_at > alert.delivered_at, datetime.now(UTC) - alert.delivered_at
    return (
        has_recurred or since > _REMIND_OF_HELP
        if alert.code == HELP
        else has_recurred and since > _QUIET_AFTER_DELIVERY
    )
