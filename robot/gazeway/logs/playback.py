"""Plays a recording as the readings of a live chair: cycle by cycle, on a clock that only runs forwards."""

import math
import statistics
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, dropwhile, islice, pairwise
from typing import NamedTuple

from gazeway.errors import GazewayError
from gazeway.geometry import Pose, Twist
from gazeway.logs.recording import LoggedScan
from gazeway.perception.readings import Odometry, Reading
from gazeway.profile.chair import CYCLE

_PROBED_SWEEPS = 200
_SHORTEST_INTERVAL = 0.001  # seconds given to a scan that is stamped no later than the one before
_LONGEST_INTERVAL = 10.0  # seconds; a longer gap shows nothing more
_CLOCK_SET_BACK = 1.0  # seconds; less is the jitter of a logger's stamps
_RESET_METRES = 1.0  # a counter was reset if it jumps this much farther than the fastest chair drives
_FASTEST = 3.0  # m/s


class PlaybackCycle(NamedTuple):
    now: float  # on the playback's clock
    log_time: float
    readings: list[Reading]
    twist: Twist  # as the wheels counted it
    metres: float  # driven so far


class Playback:
    def __init__(self, sweeps: Iterable[LoggedScan]) -> None:
        rest = dropwhile(_is_incomplete, sweeps)  # a recorder hears some topics sooner than others
        first = list(islice(rest, _PROBED_SWEEPS))
        intervals = [later.scan.t - earlier.scan.t for earlier, later in pairwise(first)]
        if not (intervals := [interval for interval in intervals if interval > 0]):
            raise GazewayError("the log needs at least two scans with odometry, at different times")
        self.period = statistics.median(intervals)  # seconds between two scans
        self._last, self._sweeps = first[0], chain(first[1:], rest)

    def cycles(self) -> Iterator[PlaybackCycle]:
        """One cycle at each scan, and enough between scans that none is late. Odometry is interpolated for those."""
        last, now, pose, twist, metres = self._last, 0.0, Pose(), Twist(), 0.0
        latest = last.scan.t
        yield PlaybackCycle(now, latest, [Odometry(now, pose, twist), *_readings(last, now)], twist, metres)
        for sweep in self._sweeps:
            t = sweep.scan.t
            if t < latest - _CLOCK_SET_BACK:
                latest = t - self.period
            seconds = min(max(t - latest, _SHORTEST_INTERVAL), _LONGEST_INTERVAL)
            step = last.odometry.between(sweep.odometry)
            if step.distance_to(Pose()) > _RESET_METRES + _FASTEST * seconds:
                step = Pose().integrate(twist, min(seconds, self.period))
            length, count = step.distance_to(Pose()), math.ceil(seconds / CYCLE)
            twist = Twist(math.copysign(length, step.x), step.theta).scaled(1 / max(seconds, CYCLE))
            for number in range(1, count + 1):
                share = number / count
                moment, part = now + share * seconds, Pose().interpolate(step, share)
                readings: list[Reading] = [Odometry(moment, pose.compose(part), twist)] if sweep.has_odometry else []
                if number == count:
                    readings += _readings(sweep, moment)
                log_time = t if number == count else latest + share * seconds
                yield PlaybackCycle(moment, log_time, readings, twist, metres + share * length)
            last, latest, now, pose, metres = sweep, max(t, latest), moment, pose.compose(part), metres + length


def _is_incomplete(sweep: LoggedScan) -> bool:
    return not (sweep.has_odometry and (sweep.picture or len(sweep.scan.ranges)))


def _readings(sweep: LoggedScan, now: float) -> list[Reading]:
    return [replace(reading, t=now) for reading in (sweep.picture or sweep.scan, sweep.turning) if reading]
