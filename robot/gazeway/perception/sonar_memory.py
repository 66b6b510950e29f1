"""Obstacle memory for a chair without a laser. A sonar cannot tell a box from a person, so all get a person's room."""

import math

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.perception.obstacle_memory import PERSON_ROOM
from gazeway.perception.obstacles.clearing import MISSES_TO_CLEAR, PERSON_LIFETIME
from gazeway.perception.obstacles.marking import POINT_SPACING
from gazeway.perception.sonar import SonarEcho
from gazeway.world.distance import DistanceField, distance_and_gradient

SONAR_REACH = 1.6  # m; farther off, a cone is wider than a door
_MAPPED_METRES = 0.15  # from a wall, within which an echo is that wall's: the errors of the range and of the pose
_SAME_ECHO = 0.25  # m between two pings' ranges; the chair drives 0.1 m between them, and false echoes fall anywhere
_BEYOND = 0.1  # m that a ping must reach past a point to clear it: several times a range's noise
_CLEARED_CONE_SHARE = 0.45  # of the cone, to each side of its axis; its very edge may miss a thing
_MOST_POINTS = 2000  # bounds the work for one ping
_HEARD_AT, _MISSES = 2, 3  # the columns after a point's x and y


class SonarMemory:
    def __init__(self, walls: DistanceField) -> None:
        self.walls = walls
        self._last_unmapped_range: dict[int, float] = {}
        self.clear()

    @property
    def obstacles(self) -> Array:
        return np.c_[self._points[:, :2], np.full(len(self._points), PERSON_ROOM)]

    def clear(self) -> None:
        self._points = np.empty((0, 4))

    def update(self, echo: SonarEcho, odometry_frame: Pose) -> None:
        """An arc is kept once its sonar has heard it twice running. Later pings that reach past parts of it trim it."""
        ping, chair, points = echo.ping, odometry_frame.compose(echo.odometry), self._points
        x, y = chair.compose(ping.mounting).inverse().transform(points[:, :2]).T
        points[:, _MISSES] += (np.abs(np.arctan2(y, x)) < _CLEARED_CONE_SHARE * ping.cone) & (
            np.hypot(x, y) < min(ping.range, ping.max_range) - _BEYOND
        )
        points = points[(points[:, _MISSES] < MISSES_TO_CLEAR) & (ping.t - points[:, _HEARD_AT] < PERSON_LIFETIME)]
        arc, last = chair.transform(echo.arc.points), self._last_unmapped_range.pop(ping.sonar, math.inf)
        if ping.range < SONAR_REACH and all(
            distance_and_gradient(self.walls, x, y)[0] > _MAPPED_METRES for x, y in arc.tolist()
        ):
            self._last_unmapped_range[ping.sonar] = ping.range
            if abs(ping.range - last) < _SAME_ECHO:
                is_elsewhere = np.abs(points[:, None, :2] - arc).max(axis=2).min(axis=1) > POINT_SPACING
                points = np.vstack([points[is_elsewhere], np.c_[arc, np.full(len(arc), ping.t), np.zeros(len(arc))]])
        self._points = points[-_MOST_POINTS:]
