"""Rate limiting."""

import time
from collections import OrderedDict

_MAX_BUCKETS = 10_000


class RateLimit:
    """A token bucket for each key, such as an address. The least recently used buckets are dropped."""

    def __init__(self, burst: int, per_second: float) -> None:
        self._burst, self._per_second = burst, per_second
        self._buckets: OrderedDict[str, tuple[float, float]] = OrderedDict()

    def take(self, key: str) -> float:
        """Takes a token and returns 0, or returns the seconds until there is one."""
        now = time.monotonic()
        tokens, then = self._buckets.pop(key, (self._burst, now))
        tokens = min(self._burst, tokens + (now - then) * self._per_second)
        self._buckets[key] = tokens - (tokens >= 1), now
        if len(self._buckets) > _MAX_BUCKETS:
            self._buckets.popitem(last=False)
        return max(0.0, 1 - tokens) / self._per_second
