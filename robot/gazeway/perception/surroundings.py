"""What is round the chair that the map lacks, in the map's frame."""

import math
from typing import NamedTuple

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.perception.bending import bent_view
from gazeway.perception.obstacle_memory import THING_ROOM, ObstacleMemory, are_people
from gazeway.perception.people.companions import Companions
from gazeway.perception.people.tracker import BODY_RADIUS, PeopleTracker, TrackedPerson
from gazeway.perception.percept import Percept
from gazeway.perception.sonar_memory import SonarMemory
from gazeway.perception.unmapped_echoes import unmapped_echoes
from gazeway.perception.view import transformed_beams
from gazeway.world.distance import DistanceField
from gazeway.world.grid import Grid
from gazeway.world.learnt_layer import NOTHING_LEARNT, LearntLayer
from gazeway.world.walls import walls_of

_LEGS_WITHIN = 0.4  # metres of a body's middle: half a stride
_NO_POINTS = np.empty((0, 2))


class Surroundings(NamedTuple):
    obstacles: Array = np.empty((0, 3))  # rows of x, y and the room to leave it
    walkers: tuple[TrackedPerson, ...] = ()
    arrived_legs: Array = _NO_POINTS  # points on legs that were seen to walk up, and so are not a table's
    seen_at: Array | float = math.inf  # of each obstacle
    companions: tuple[TrackedPerson, ...] = ()  # walkers who go along with the chair; their legs are no obstacles
    first_steps: tuple[complex, ...] = ()  # legs that take their first steps

    @property
    def things(self) -> Array:
        return self.obstacles[~are_people(self.obstacles)]


class ObstacleTracker:
    def __init__(self, grid: Grid, corners: Array) -> None:
        self._companions = Companions(corners)
        self._walls = walls_of(grid).field
        self._memory, self._people = ObstacleMemory(), PeopleTracker(self._walls)
        self._sonar_memory = SonarMemory(self._walls)
        self._surroundings, self._layer = Surroundings(), NOTHING_LEARNT

    def use_map(self, walls: DistanceField, layer: LearntLayer) -> None:
        if walls is not self._walls:
            self._memory.drop_mapped(walls)
        self._walls = self._sonar_memory.walls = walls
        self._people.use_map(walls)
        self._layer = layer

    def clear(self) -> None:
        """For when the pose was wrong: the last scans were laid on the wrong part of the map."""
        self._memory.clear()
        self._sonar_memory.clear()
        self._people.clear()
        self._surroundings = Surroundings()

    def update(self, percept: Percept, pose: Pose | None) -> Surroundings:
        if pose is None:
            self.clear()
            return self._surroundings
        odometry_frame = pose.compose(percept.odometry.inverse())
        self._memory.recall(self._layer.furniture, percept.t)
        if percept.echoes and not percept.lasers:
            for echo in percept.echoes:
                self._sonar_memory.update(echo, odometry_frame)
            self._surroundings = Surroundings(self._sonar_memory.obstacles)
        for scan, odometry in percept.scans:
            self._memory.note_no_echoes(odometry_frame.compose(odometry).compose(scan.mounting), scan)
        for view in percept.new_views:
            viewpoint = odometry_frame.compose(view.odometry)
            view = bent_view(self._layer.warp, view, viewpoint)
            beams = transformed_beams(view.beams, viewpoint[:])
            unmapped = unmapped_echoes(self._walls, beams)
            self._memory.update(beams, unmapped, _are_on_walkers(unmapped, self._surroundings.walkers), view.t)
            self._people.update(view, viewpoint, unmapped)
        if percept.new_views:
            obstacles, seen_at, arrived_legs = self._memory.static_obstacles()
            self._surroundings = Surroundings(obstacles, (), arrived_legs, seen_at)
        walkers = self._people.at(percept.t)
        companions = self._companions.among(walkers, pose, percept.t)
        self._surroundings = self._surroundings._replace(
            walkers=walkers, companions=companions, first_steps=self._people.first_steps()
        )
        return _without_companions(self._surroundings)


def _are_on_walkers(unmapped: Array, walkers: tuple[TrackedPerson, ...]) -> Array:
    """People who stand still, and are known only by their shape, do not count."""
    are_on = np.zeros(len(unmapped), bool)
    for walker in walkers:
        if walker.velocity:
            are_on |= np.abs(unmapped[:, 0] + 1j * unmapped[:, 1] - walker.position) < BODY_RADIUS
    return are_on


def _without_companions(around: Surroundings) -> Surroundings:
    for companion in around.companions:
        first_steps = tuple(leg for leg in around.first_steps if abs(leg - companion.position) > _LEGS_WITHIN)
        around = around._replace(first_steps=first_steps)
        x, y, rooms = around.obstacles.T
        kept = (rooms <= THING_ROOM) | (np.abs(x + 1j * y - companion.position) > _LEGS_WITHIN)
        around = around._replace(
            obstacles=around.obstacles[kept], seen_at=np.broadcast_to(around.seen_at, len(x))[kept]
        )
    return around
