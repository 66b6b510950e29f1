"""Rate limiting."""

import time
from collections import OrderedDict

_MOST_ASKERS = 10_000


class RateLimit:
    """A token bucket for each key, such as an address. The least recently used buckets are dropped."""

    def __init__(self, at_once: int, per_second: float) -> None:
        self._at_once, self._per_second = at_once, per_second
        self._buckets: OrderedDict[str, tuple[float, float]] = OrderedDict()

    def take(self, asker: str) -> float:
        """Takes a token and returns 0, or returns the seconds until there is one."""
        now = time.monotonic()
        left, then = self._buckets.pop(asker, (self._at_once, now))
        left = min(self._at_once, left + (now - then) * self._per_second)
        self._buckets[asker] = left - (left >= 1), now
        if len(self._buckets) > _MOST_ASKERS:
            self._buckets.popitem(last=False)
        return max(0.0, 1 - left) / self._per_second
