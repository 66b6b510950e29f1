"""Clock synchronization: the host's time, and a device's wrapping time stamps converted to it."""

import time

_MOST_DRIFT = 0.002  # seconds per second by which a device's clock may run slow
_LONGEST_TRANSIT = 0.5  # seconds; a stamp that seems older comes from a clock that was reset


def host_time() -> float:
    """Monotonic seconds that keep counting while the computer is suspended, as the drives' watchdogs do."""
    return time.clock_gettime(getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC))


class DeviceClock:
    def __init__(self, period: float) -> None:
        """`period` is the seconds after which the stamps repeat."""
        self._period = period
        self._last: tuple[float, float, float] | None = None  # the stamp, its arrival, and its time

    def time_of(self, stamp: float, arrival: float) -> float | None:
        """The host time of a stamp, or None for a repeated one. The least delayed message so far sets the offset."""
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
