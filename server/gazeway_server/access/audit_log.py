"""The audit log: who ordered what, from where, and with which HTTP status."""

import logging
import time
from datetime import UTC, datetime

from sqlalchemy import func, select

from gazeway_server.access.identity import Identity
from gazeway_server.database.models import AuditLogRow
from gazeway_server.database.write_queue import WriteQueue

_log = logging.getLogger(__name__)

MAX_DETAIL_LENGTH = 300  # characters of a request's body
_MAX_KEPT = 1_000_000  # rows
_PRUNE_EVERY = 1000  # rows written between two prunings
_REPEAT_SECONDS = 2.0  # s in which an identical request is not logged again


class AuditLog:
    def __init__(self, writer: WriteQueue) -> None:
        self._writer, self._count = writer, 0
        self._last: tuple[object, float] = None, 0.0

    def record(self, who: Identity, address: str, action: str, detail: str, status: int) -> None:
        """A request that repeats, as from a control that is held down, is logged only every 2 s."""
        facts = {"who": who.name, "role": who.role_name, "address": address, "action": action[:200], "status": status}
        facts["detail"] = detail[:MAX_DETAIL_LENGTH]
        if facts == self._last[0] and time.monotonic() < self._last[1]:
            return
        self._last, store, at = (facts, time.monotonic() + _REPEAT_SECONDS), self._writer.store, datetime.now(UTC)
        _log.info("An order", extra={"facts": facts})
        self._writer.write(lambda: store.keep(AuditLogRow(at=at, **facts)))
        if self._count % _PRUNE_EVERY == 0:
            newest = select(func.max(AuditLogRow.id)).scalar_subquery()
            self._writer.write(lambda: store.remove(AuditLogRow, AuditLogRow.id <= newest - _MAX_KEPT))
        self._count += 1
