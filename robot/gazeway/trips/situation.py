"""All that is known in one cycle."""

from typing import NamedTuple

from gazeway.control.follower import Motion
from gazeway.geometry import Twist
from gazeway.localization.localizer import Estimate
from gazeway.perception.percept import Percept
from gazeway.perception.surroundings import Surroundings


class Situation(NamedTuple):
    percept: Percept
    estimate: Estimate
    surroundings: Surroundings
    commanded: Twist  # in the last cycle, after the guard

    @property
    def now(self) -> float:
        return self.percept.t

    @property
    def motion(self) -> Motion:
        return Motion(self.estimate.pose, self.percept.twist, self.commanded)

    @property
    def is_still(self) -> bool:
        return self.commanded == Twist() and self.percept.twist.is_still
