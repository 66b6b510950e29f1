"""What is round the chair that the map lacks, in the map's frame."""

from typing import NamedTuple

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.perception.memory import ObstacleMemory
from gazeway.perception.percept import Percept
from gazeway.perception.strangers import strangers_in
from gazeway.perception.view import carried
from gazeway.perception.walkers import Walker, WalkerTracker, moving_legs
from gazeway.world.grid import Grid
from gazeway.world.walls import walls_of


class Surroundings(NamedTuple):
    obstacles: Array = np.empty((0, 3))  # rows of x, y and the room to leave it
    walkers: tuple[Walker, ...] = ()


class Watch:
    def __init__(self, grid: Grid) -> None:
        self._walls = walls_of(grid).field
        self._memory, self._walkers = ObstacleMemory(), WalkerTracker()
        self._obstacles = Surroundings().obstacles

    def update(self, percept: Percept, pose: Pose | None) -> Surroundings:
        """Without a pose all is forgotten: the last scans before a loss were laid on the wrong part of the map."""
        if pose is None:
            self._memory.clear()
            self._obstacles = Surroundings().obstacles
            return Surroundings()
        legs = []
        for view in percept.new_views:
            beams = carried(view.beams, pose.then(percept.odometry.step_to(view.odometry))[:])
            strangers = strangers_in(self._walls, beams)
            legs += moving_legs(strangers, self._memory.update(beams, strangers, view.t))
        if percept.new_views:
            self._walkers.update(legs, percept.view.t)
            self._obstacles = self._memory.obstacles
        return Surroundings(self._obstacles, self._walkers.at(percept.t))
