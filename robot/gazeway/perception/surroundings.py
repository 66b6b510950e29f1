"""What is round the chair that the map lacks, in the map's frame."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.perception.companions import Companions
from gazeway.perception.memory import THING_ROOM, ObstacleMemory
from gazeway.perception.percept import Percept
from gazeway.perception.sightlines import were_empty
from gazeway.perception.sonar_memory import SonarMemory
from gazeway.perception.strangers import strangers_in
from gazeway.perception.view import View, carried
from gazeway.perception.walkers import Walker, WalkerTracker
from gazeway.world.grid import Grid
from gazeway.world.walls import walls_of

_STIRRED_WITHIN_SECONDS = 0.45
_LEGS_WITHIN = 0.4  # metres of a body's middle
_NO_POINTS = np.empty((0, 2))


class Surroundings(NamedTuple):
    obstacles: Array = np.empty((0, 3))  # rows of x, y and the room to leave it
    walkers: tuple[Walker, ...] = ()
    visitors: Array = _NO_POINTS  # points on legs that were seen to come, so on no table's
    seen_at: Array | float = math.inf  # of each obstacle
    companions: tuple[Walker, ...] = ()  # those of the walkers who go along with the chair; their legs are no obstacles


class Watch:
    def __init__(self, grid: Grid, corners: Array) -> None:
        self._companions = Companions(corners)
        self._walls = walls_of(grid).field
        self._memory, self._walkers = ObstacleMemory(), WalkerTracker(self._walls)
        self._sonars = SonarMemory(self._walls)
        self._recent: deque[View] = deque()
        self._surroundings = Surroundings()

    def forget(self) -> None:
        """For when the pose was wrong: the last scans were laid on the wrong part of the map."""
        self._memory.clear()
        self._sonars.clear()
        self._walkers.clear()
        self._recent.clear()
        self._surroundings = Surroundings()

    def update(self, percept: Percept, pose: Pose | None) -> Surroundings:
        if pose is None:
            self.forget()
            return self._surroundings
        odometry_frame = pose.then(percept.odometry.inverse())
        if percept.echoes and not percept.lasers:
            for echo in percept.echoes:
                self._sonars.update(echo, odometry_frame)
            self._surroundings = Surroundings(self._sonars.obstacles)
        for view in percept.new_views:
            viewpoint = odometry_frame.then(view.odometry)
            beams = carried(view.beams, viewpoint[:])
            strangers = strangers_in(self._walls, beams)
            has_stirred = self._stirred(view, strangers, odometry_frame)
            self._memory.update(beams, strangers, has_stirred, view.t)
            self._walkers.update(view, viewpoint, strangers)
        if percept.new_views:
            obstacles, seen_at, visitors = self._memory.recall()
            self._surroundings = Surroundings(obstacles, (), visitors, seen_at)
        walkers = self._walkers.at(percept.t)
        around = self._surroundings._replace(
            walkers=walkers, companions=self._companions.among(walkers, pose, percept.t)
        )
        return _without_companions(around)

    def _stirred(self, view: View, strangers: Array, odometry_frame: Pose) -> Array:
        while self._recent and view.t - self._recent[0].t > _STIRRED_WITHIN_SECONDS:
            self._recent.popleft()
        earlier = next((other for other in self._recent if other.sensor == view.sensor), None)
        self._recent.append(view)
        if earlier is None or len(strangers) == 0:
            return np.zeros(len(strangers), bool)
        return were_empty(strangers, carried(earlier.beams, odometry_frame.then(earlier.odometry)[:]))


def _without_companions(around: Surroundings) -> Surroundings:
    for companion in around.companions:
        x, y, rooms = around.obstacles.T
        kept = (rooms <= THING_ROOM) | (np.abs(x + 1j * y - companion.position) > _LEGS_WITHIN)
        around = around._replace(
            obstacles=around.obstacles[kept], seen_at=np.broadcast_to(around.seen_at, len(x))[kept]
        )
    return around
