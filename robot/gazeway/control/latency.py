"""Learns how long the wheels take to answer, and foresees where commands already sent will bring the chair."""

from collections import deque

from gazeway.control.follower import Motion
from gazeway.geometry import Pose, Twist
from gazeway.profile.chair import CYCLE

_MEMORY = 0.998
_FIRST_GUESS_WEIGHT = 0.2


class LatencyCompensator:
    """While a command changes steadily, the wheels trail it by the lag times its rate of change."""

    def __init__(self, longest: float) -> None:
        self._longest = longest
        self._commands = deque([Twist()] * (int(longest / CYCLE) + 2), maxlen=int(longest / CYCLE) + 2)
        self._trailing, self._changing = _FIRST_GUESS_WEIGHT * longest / 2, _FIRST_GUESS_WEIGHT

    @property
    def seconds(self) -> float:
        return min(max(self._trailing / self._changing, 0.0), self._longest)

    def forget_commands(self) -> None:
        self._commands.extend([Twist()] * len(self._commands))

    def predict(self, motion: Motion) -> Pose:
        self._commands.append(motion.commanded)
        span = (len(self._commands) - 1) * CYCLE
        for oldest, newest, measured in zip(self._commands[0], motion.commanded, motion.measured, strict=True):
            rate = (newest - oldest) / span
            if abs(rate) > 0.05:
                self._trailing = _MEMORY * self._trailing + (newest - measured) * rate
                self._changing = _MEMORY * self._changing + rate * rate
        pose, whole, part = motion.pose, *divmod(self.seconds / CYCLE, 1)
        for age in range(int(whole), -1, -1):
            pose = pose.integrate(self._commands[-1 - age], CYCLE * (part if age == whole else 1))
        return pose
