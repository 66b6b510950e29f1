"""All that is known in one cycle. The safety rules and the pilot decide on this alone."""

from collections.abc import Set
from typing import NamedTuple

import numpy as np

from gazeway.control.follower import FollowerInput
from gazeway.events import Event
from gazeway.geometry import Array, Twist
from gazeway.localization.localizer import Estimate
from gazeway.perception.percept import Percept
from gazeway.perception.surroundings import Surroundings
from gazeway.profile.chair import Body
from gazeway.safety.visibility import UnseenSpace


class Situation(NamedTuple):
    percept: Percept
    estimate: Estimate
    surroundings: Surroundings
    commanded: Twist  # in the last cycle, after the guard
    unseen: UnseenSpace
    body: Body  # with whatever sticks out
    events: Set[Event]  # faults and warnings that hold now

    @property
    def now(self) -> float:
        return self.percept.t

    @property
    def motion(self) -> FollowerInput:
        return FollowerInput(self.estimate.pose, self.percept.twist, self.commanded, self.percept)

    @property
    def is_still(self) -> bool:
        return self.commanded == Twist() and self.percept.twist.is_still

    @property
    def unseen_obstacles(self) -> Array:
        """Rows of x, y and no room to spare, in the map's frame."""
        return self.estimate.pose.transform_rows(self.unseen.beside)

    @property
    def obstacles(self) -> Array:
        """What the map lacks, in its frame: remembered echoes first, and then what gives none."""
        remembered, dark = self.surroundings.obstacles, self.unseen.dark_obstacles
        return np.vstack([remembered, self.estimate.pose.transform_rows(dark)]) if len(dark) else remembered
