"""Recent wheel odometry as one continuous track, which can be interpolated at any reading's time."""

import math
from collections import deque
from collections.abc import Sequence

from gazeway.geometry import Pose, Twist
from gazeway.perception.readings import Odometry
from gazeway.profile.chair import OdometrySettings

_KEPT_READINGS = 200  # 2 s even at 100 Hz, which is more than any scan is late
_LONGEST_EXTRAPOLATION = 0.3  # s at the last speed: as long as odometry may be silent before a stop
_SPEED_TIMEOUT = 1.0  # s of silence, by when the chair has been braked to rest
_JUMP_METRES = 0.3  # off the expected step; no chair gains so much in one reading, so its counter was reset
_JUMP_RADIANS = 0.4  # likewise


class OdometryTrack:
    def __init__(self, corrections: OdometrySettings | None = None) -> None:
        self._corrections = corrections or OdometrySettings()
        self.latest: Odometry | None = None
        self._poses: deque[tuple[float, Pose]] = deque(maxlen=_KEPT_READINGS)

    @property
    def twist(self) -> Twist:
        return self.latest.twist if self.latest else Twist()

    def twist_at(self, t: float) -> Twist:
        """Wheels that have long been silent have been braked."""
        return self.twist if self.latest and t - self.latest.t < _SPEED_TIMEOUT else Twist()

    def add(self, reading: Odometry) -> None:
        if not math.isfinite(reading.t + sum(reading.pose) + sum(reading.twist)):
            return
        if self.latest is None:
            self._poses.append((reading.t, Pose()))
        elif reading.t <= self.latest.t:
            return
        else:
            step = self.latest.pose.between(reading.pose)
            expected = Pose().integrate(reading.twist, min(reading.t - self.latest.t, _LONGEST_EXTRAPOLATION))
            counter_was_reset = not step.is_near(expected, _JUMP_METRES, _JUMP_RADIANS)
            step = corrected(expected if counter_was_reset else step, self._corrections)
            self._poses.append((reading.t, self._poses[-1][1].compose(step)))
        self.latest = reading

    def at(self, t: float) -> Pose:
        if self._poses and t > self._poses[-1][0]:
            last_t, last = self._poses[-1]
            return last.integrate(self.twist, min(t - last_t, _LONGEST_EXTRAPOLATION))
        return pose_at(self._poses, t)


def corrected(step: Pose, by: OdometrySettings) -> Pose:
    length = 1 + by.translation
    return Pose(
        length * step.x - by.drift * step.y, length * step.y + by.drift * step.x, (1 + by.rotation) * step.theta
    )


def pose_at(track: Sequence[tuple[float, Pose]], t: float) -> Pose:
    """Between the poses of a track in order of time; beyond its ends, they hold."""
    later_t, later = track[-1] if track else (t, Pose())
    for earlier_t, earlier in reversed(track):
        if earlier_t <= t:
            return earlier.interpolate(later, (t - earlier_t) / (later_t - earlier_t)) if later_t > earlier_t else later
        later_t, later = earlier_t, earlier
    return later
