"""The host's time, and a device's own time stamps, which wrap round, turned into it."""

import time

_MOST_DRIFT = 0.002
_LONGEST_TRANSIT = 0.5  # a stamp that seems older comes from a clock that was reset


def host_time() -> float:
    """It runs on while the computer sleeps, as the drives' timeouts do."""
    return time.clock_gettime(getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC))


class DeviceClock:
    def __init__(self, period: float) -> None:
        """`period` is the seconds after which the stamps repeat."""
        self._period = period
        self._last: tuple[float, float, float] | None = None  # the stamp, its arrival, and its time

    def time_of(self, stamp: float, arrival: float) -> float | None:
        """The quickest message so far sets the clock. None for a stamp that has not moved on."""
        t = arrival
        if self._last:
            last_stamp, last_arrival, last_t = self._last
            if stamp == last_stamp:
                return None
            passed = (stamp - last_stamp) % self._period
            passed += self._period * max(0, round((arrival - last_arrival - passed) / self._period))
            t = min(last_t + passed * (1 + _MOST_DRIFT), arrival)
            t = t if arrival - t < _LONGEST_TRANSIT else arrival
        self._last = stamp, arrival, t
        return t
