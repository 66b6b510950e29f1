"""Obstacle memory: what the map lacks stays known when it leaves the view, and goes when beams pass through it.

It does the work of a costmap's obstacle layer, on points in place of cells. The steps are in `obstacles/`.
"""

import numpy as np

from gazeway.compiled import kernel
from gazeway.geometry import Array, Pose
from gazeway.perception.obstacles.classification import classify, may_be_a_person
from gazeway.perception.obstacles.clearing import TENTATIVE_SECONDS, count_misses, count_no_echo_misses, prune
from gazeway.perception.obstacles.marking import mark
from gazeway.perception.obstacles.points import POINT
from gazeway.perception.obstacles.recall import recall
from gazeway.perception.readings import Scan
from gazeway.perception.unmapped_echoes import MIXED, SHAPE, are_mapped
from gazeway.world.distance import DistanceField
from gazeway.world.learnt_layer import NOTHING_LEARNT

PERSON_ROOM = 0.18  # m to leave; a laser sees shins, and toes and elbows reach farther
THING_ROOM = 0.01  # m to leave: a range's noise
ROOM = 2  # the column of an obstacle's row that holds the room to leave, after x and y
_PERSON_STATIC_SECONDS = 0.55  # in one spot; a walker's foot rests for about half a second

_NO_FURNITURE = NOTHING_LEARNT.furniture


def are_people(obstacles: Array) -> Array:
    return obstacles[:, ROOM] > THING_ROOM


class ObstacleMemory:
    def __init__(self) -> None:
        self._points, self._furniture = np.empty(0, POINT), _NO_FURNITURE

    def static_obstacles(self) -> tuple[Array, Array, Array]:
        """Rows of x, y and the room to leave; when each was last seen; and x and y of those on legs that walked up."""
        return _static_obstacles(self._points)

    def clear(self) -> None:
        self._points, self._furniture = self._points[:0], _NO_FURNITURE

    def drop_mapped(self, walls: DistanceField) -> None:
        """For when the map has changed: a jamb that it now has must not linger here, where it may look like a leg."""
        self._points = self._points[~are_mapped(walls, self._points)]

    def recall(self, furniture: Array, now: float) -> None:
        """Takes in the learnt furniture, if that has changed."""
        if furniture is not self._furniture:
            self._points, self._furniture = recall(self._points, furniture, self._furniture, now), furniture

    def note_no_echoes(self, laser: Pose, scan: Scan) -> None:
        """Before glass or a black wall, no echo shows that something has gone. Many scans without one do."""
        if len(self._points) and not (has_reading := scan.has_reading).all():
            count_no_echo_misses(self._points, laser[:], np.asarray(scan.angles[~has_reading], np.float64))

    def update(self, beams: Array, unmapped: Array, is_on_walker: Array, now: float) -> None:
        """Takes one laser's beams and unmapped echoes in the map's frame, and which echoes are on someone who walks."""
        if len(self._points) and len(beams):
            count_misses(self._points, beams)
            self._points = prune(self._points, now)
        is_solid = unmapped[:, SHAPE] != MIXED
        if len(echoes := unmapped[is_solid]):
            self._points, marked, is_beside_large = mark(self._points, echoes, now)
            classify(self._points, marked, is_beside_large, echoes, is_on_walker[is_solid], beams, now)


@kernel
def _static_obstacles(points: Array) -> tuple[Array, Array, Array]:
    obstacles, seen_at, count = np.empty((len(points), 3)), np.empty(len(points)), 0
    arrived_legs, legs = np.empty((len(points), 2)), 0
    for index in range(len(points)):
        point = points[index]
        is_person = may_be_a_person(point)
        if point["last_seen"] - point["first_seen"] > (_PERSON_STATIC_SECONDS if is_person else TENTATIVE_SECONDS):
            obstacles[count, 0], obstacles[count, 1] = point["x"], point["y"]
            obstacles[count, 2], seen_at[count] = PERSON_ROOM if is_person else THING_ROOM, point["last_seen"]
            count += 1
            if is_person and point["walker_hits"]:
                arrived_legs[legs, 0], arrived_legs[legs, 1] = point["x"], point["y"]
                legs += 1
    return obstacles[:count], seen_at[:count], arrived_legs[:legs]
