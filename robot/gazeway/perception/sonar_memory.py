"""Obstacle memory for a chair without a laser. A sonar cannot tell a box from a person, so all get a person's room."""

import math

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.perception.obstacle_memory import PERSON_ROOM
from gazeway.perception.sonar import SonarEcho
from gazeway.world.distance import Field, slope_at

_NOTICED_WITHIN = 1.6  # farther off, a cone is wider than a door
_MAPPED_METRES = 0.15
_SAME_ECHO, _BEYOND, _SPACING = 0.25, 0.1, 0.04
_MISSES_TO_CLEAR, _LASTS, _MOST_POINTS = 2, 30.0, 2000


class SonarMemory:
    def __init__(self, walls: Field) -> None:
        self._walls = walls
        self._last_strange: dict[int, float] = {}
        self.clear()

    @property
    def obstacles(self) -> Array:
        return np.c_[self._points[:, :2], np.full(len(self._points), PERSON_ROOM)]

    def clear(self) -> None:
        self._points = np.empty((0, 4))  # x, y, when it was heard, and how often it was missed since

    def update(self, echo: SonarEcho, odometry_frame: Pose) -> None:
        """An arc is kept once its sonar has heard it twice running. Later pings that reach past parts of it trim it."""
        ping, chair, points = echo.ping, odometry_frame.compose(echo.odometry), self._points
        x, y = chair.compose(ping.mounting).inverse().transform(points[:, :2]).T
        points[:, 3] += (np.abs(np.arctan2(y, x)) < 0.45 * ping.cone) & (
            np.hypot(x, y) < min(ping.range, ping.max_range) - _BEYOND
        )
        points = points[(points[:, 3] < _MISSES_TO_CLEAR) & (ping.t - points[:, 2] < _LASTS)]
        arc, last = chair.transform(echo.arc.points), self._last_strange.pop(ping.sonar, math.inf)
        if ping.range < _NOTICED_WITHIN and all(
            slope_at(self._walls, x, y)[0] > _MAPPED_METRES for x, y in arc.tolist()
        ):
            self._last_strange[ping.sonar] = ping.range
            if abs(ping.range - last) < _SAME_ECHO:
                is_elsewhere = np.abs(points[:, None, :2] - arc).max(axis=2).min(axis=1) > _SPACING
                points = np.vstack([points[is_elsewhere], np.c_[arc, np.full(len(arc), ping.t), np.zeros(len(arc))]])
        self._points = points[-_MOST_POINTS:]
