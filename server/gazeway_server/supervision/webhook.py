"""Posts each open alert to a URL, and retries with exponential backoff until it is accepted."""

import asyncio
import logging
from datetime import UTC, datetime

import httpx

from gazeway_server.database.models import AlertRow
from gazeway_server.supervision.alerts import Alerts

_log = logging.getLogger(__name__)

_POLL_INTERVAL = 0.1  # s between two checks for new alerts
_MAX_BACKOFF = 30.0  # s between two retries
_TIMEOUT = 5.0  # s for one request


class Webhook:
    def __init__(self, url: str, alerts: Alerts) -> None:
        self._url, self._alerts, self._http = url, alerts, httpx.AsyncClient(trust_env=False)

    async def run(self) -> None:
        backoff, tried = _POLL_INTERVAL, set[tuple[str, int]]()
        async with self._http:
            while True:
                for alert in self._alerts.due:
                    tried.add((alert.id, alert.times))
                    await self._post(alert)
                tried &= self._keys()
                backoff = min(max(2 * backoff, 1.0), _MAX_BACKOFF) if tried else _POLL_INTERVAL
                for _ in range(round(backoff / _POLL_INTERVAL)):
                    await asyncio.sleep(_POLL_INTERVAL)
                    if self._keys() - tried:
                        break

    def _keys(self) -> set[tuple[str, int]]:
        return {(alert.id, alert.times) for alert in self._alerts.due}

    async def _post(self, alert: AlertRow) -> None:
        """The URL may hold a secret, so it is never logged."""
        as_of = datetime.now(UTC)
        body = {"id": alert.id, "code": alert.code, "message": alert.message, "times": alert.times}
        body |= {"raised_at": alert.raised_at.isoformat(), "text": f"Gazeway: {alert.message}"}
        try:
            async with asyncio.timeout(_TIMEOUT), self._http.stream("POST", self._url, json=body) as response:
                problem = None if response.is_success else f"it answered {response.status_code}"
        except (httpx.HTTPError, TimeoutError):
            problem = "it cannot be reached"
        if problem and problem != self._alerts.webhook_problem:
            _log.warning("The webhook has not taken an alert: %s", problem)
        self._alerts.webhook_problem = problem
        if not problem:
            self._alerts.note_delivery(alert, as_of)
