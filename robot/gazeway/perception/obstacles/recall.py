"""Recall: learnt furniture joins obstacle memory, as things that were seen a while ago and do not expire."""

import numpy as np
from scipy import spatial

from gazeway.geometry import Array
from gazeway.perception.obstacles.marking import POINT_SPACING
from gazeway.perception.obstacles.points import POINT

_ROUND_A_TABLE_LEG = (0.09, 0.2)  # m; a point is on one if nothing learnt lies between these distances from it
_SEEN_AGO = 3600.0  # s; so long that the chair goes to look before it gives up for such a thing


def recall(points: Array, furniture: Array, recalled: Array, now: float) -> Array:
    """What was `recalled` before is not added again, since beams may have cleared it meanwhile."""
    spots = np.c_[points["x"], points["y"]]
    missing = furniture[~_are_near(furniture, np.vstack([spots, recalled]))]
    added = np.zeros(len(missing), POINT)  # with no votes, so that someone who stands there now is soon known
    added["x"], added["y"] = missing.T
    added["first_seen"], added["last_seen"] = now - 2 * _SEEN_AGO, now - _SEEN_AGO
    points, spots = np.concatenate([added, points]), np.vstack([missing, spots])
    tree = spatial.KDTree(furniture)
    neighbours = [tree.query_ball_point(furniture, reach, return_length=True) for reach in _ROUND_A_TABLE_LEG]
    points["is_learnt"] = _are_near(spots, furniture)
    points["is_table_leg"] = _are_near(spots, furniture[neighbours[0] == neighbours[1]])
    return points


def _are_near(spots: Array, others: Array) -> Array:
    return np.isfinite(spatial.KDTree(others).query(spots, distance_upper_bound=POINT_SPACING)[0])
