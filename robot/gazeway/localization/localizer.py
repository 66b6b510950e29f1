"""What every localizer takes and gives."""

import math
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.perception.percept import Percept


@dataclass(frozen=True, eq=False)
class Estimate:
    pose: Pose = field(default_factory=Pose)  # the best guess, also when not localized
    localized: bool = False
    uncertainty: float = math.inf  # metres: one standard deviation in the worst direction
    heading_uncertainty: float = math.inf
    particles: Array = field(default_factory=lambda: np.empty((0, 3)))
    candidates: tuple[Pose, ...] = ()  # while not localized, the places that fit alike, best first


class Localizer(Protocol):
    def update(self, percept: Percept) -> Estimate: ...

    def place(self, pose: Pose) -> None:
        """Someone says that the chair is here. That is believed for as long as the sensors agree."""

    def hint(self, pose: Pose) -> None:
        """The chair may be here. That is checked against the whole map first."""
