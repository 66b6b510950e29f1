"""Latency compensation: estimates the drive's delay, and predicts where the commands already sent take the chair."""

from collections import deque

from gazeway.control.follower import FollowerInput
from gazeway.geometry import Pose, Twist
from gazeway.profile.chair import CYCLE

_FORGETTING_FACTOR = 0.998  # for each update; the estimate remembers about 500 of them
_PRIOR_WEIGHT = 0.2  # of the first guess, half the longest delay; small, so that measurements soon outweigh it
_MIN_RATE = 0.05  # m/s2 or rad/s2; a command that changes more slowly says too little about the latency


class LatencyCompensator:
    """Fits the latency by least squares: on a ramp, speed trails command by the latency times the ramp's rate."""

    def __init__(self, max_latency: float) -> None:
        self._max_latency = max_latency
        self._commands = deque([Twist()] * (int(max_latency / CYCLE) + 2), maxlen=int(max_latency / CYCLE) + 2)
        self._error_times_rate, self._rate_squared = _PRIOR_WEIGHT * max_latency / 2, _PRIOR_WEIGHT

    @property
    def seconds(self) -> float:
        return min(max(self._error_times_rate / self._rate_squared, 0.0), self._max_latency)

    def forget_commands(self) -> None:
        self._commands.extend([Twist()] * len(self._commands))

    def predict(self, motion: FollowerInput) -> Pose:
        self._commands.append(motion.commanded)
        span = (len(self._commands) - 1) * CYCLE
        for oldest, newest, measured in zip(self._commands[0], motion.commanded, motion.measured, strict=True):
            rate = (newest - oldest) / span
            if abs(rate) > _MIN_RATE:
                self._error_times_rate = _FORGETTING_FACTOR * self._error_times_rate + (newest - measured) * rate
                self._rate_squared = _FORGETTING_FACTOR * self._rate_squared + rate * rate
        pose, whole, part = motion.pose, *divmod(self.seconds / CYCLE, 1)
        for age in range(int(whole), -1, -1):
            pose = pose.integrate(self._commands[-1 - age], CYCLE * (part if age == whole else 1))
        return pose
