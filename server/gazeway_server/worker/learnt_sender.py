"""Sends what the navigator has learnt to the server, which stores it."""

import logging
import math
from collections.abc import Callable
from concurrent.futures import Executor

from gazeway.learning.evidence import Learnt
from gazeway.learning.storage import learnt_bytes
from gazeway.world.grid import Grid
from gazeway_server.worker.messages import LearntReport

_log = logging.getLogger(__name__)

_LAYER_SECONDS = 10.0  # of wall time between two reports, at least: as often as the furniture is reviewed
_EVIDENCE_SECONDS = 60.0  # likewise, when a drive has only added to the evidence


class LearntSender:
    """Evidence grows even while the chair stands, so it is sent only with a changed layer, or after a drive."""

    def __init__(
        self, learnt: Learnt, stored: Grid, epoch: int, send: Callable[[LearntReport], None], jobs: Executor, now: float
    ) -> None:
        self._stored, self._epoch, self._send, self._jobs = stored, epoch, send, jobs
        self._latest, self._sent_layer = learnt, learnt.layer
        self._discarded: Learnt | None = None
        self._has_moved, self._sent_at = False, now

    def discard(self, epoch: int) -> None:
        """The navigator takes some cycles to forget, and what it holds meanwhile must not be sent."""
        self._epoch, self._discarded = epoch, self._latest

    def update(self, learnt: Learnt, is_still: bool, now: float) -> None:
        """It is called after every cycle, and leaves all the work to the executor."""
        self._latest = learnt
        if self._discarded is learnt:
            return
        if self._discarded:
            self._discarded, self._sent_layer, self._has_moved = None, learnt.layer, False
        self._has_moved |= not is_still
        is_new_layer = learnt.layer is not self._sent_layer
        wait = _LAYER_SECONDS if is_new_layer else _EVIDENCE_SECONDS if self._has_moved and is_still else math.inf
        if now - self._sent_at >= wait:
            self._sent_layer, self._has_moved, self._sent_at = learnt.layer, False, now
            self._jobs.submit(self._pack_and_send, learnt, self._epoch, is_new_layer)

    def _pack_and_send(self, learnt: Learnt, epoch: int, is_new_layer: bool) -> None:
        try:
            self._send(LearntReport(epoch, learnt_bytes(learnt, self._stored), is_new_layer))
        except Exception:  # an executor would keep it silent
            _log.exception("What the chair has learnt cannot be stored")
