"""Gaze from an eye tracker's client, and whether it has lost the eyes while the chair moves."""

import math
import time

from pydantic import BaseModel

_FRESH_SECONDS = 0.25  # s for which a sample is shown
_FEED_IN_USE_SECONDS = 5.0  # s; a feed that fell silent longer than this before the chair set off is ignored


class GazePoint(BaseModel):
    x: float
    y: float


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
