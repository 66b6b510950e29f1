"""Slows a chair that is driven by hand as it nears an obstacle, so that the guard need not brake."""

import numpy as np

from gazeway.geometry import Twist
from gazeway.safety.guard import nearby_points, sweep_is_clear
from gazeway.safety.situation import Situation
from gazeway.safety.visibility import DOUBTFUL_SPEED

_LOOK_AHEAD_SECONDS = 1.3  # a gentle stop from an attendant's top speed takes less
_SPEED_SHARES = (1.0, 0.6, 0.3, 0.12)  # of the request, tried in turn; the last is a creep
_MARGIN = 0.03  # metres, which is more than the guard's
_OBSTACLE_RANGE = 1.0  # metres past the outline, farther than the look-ahead reaches


def limit_manual_speed(request: Twist, situation: Situation) -> Twist | None:
    """As much of the request as is clear, or None if not even a creep is."""
    (_, corners, radius), unseen = situation.body, situation.unseen
    if not sweep_is_clear(corners, radius, unseen.doubtful[:, :2].copy(), *request.scaled(_LOOK_AHEAD_SECONDS), 0.0):
        request = request.scaled(min(1.0, DOUBTFUL_SPEED / max(abs(request.speed), 1e-9)))
    without_echo = (rows[:, :2] for rows in (unseen.dark_obstacles, unseen.no_echo_walls))
    points = np.vstack([nearby_points(situation.percept, radius + _OBSTACLE_RANGE), *without_echo])
    for share in _SPEED_SHARES:
        if sweep_is_clear(corners, radius, points, *request.scaled(share * _LOOK_AHEAD_SECONDS), _MARGIN):
            return request.scaled(share)
    return None
