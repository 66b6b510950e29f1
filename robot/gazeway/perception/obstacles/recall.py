"""Recall: learnt furniture joins obstacle memory, as things that were seen a while ago and do not expire."""

import numpy as np
from scipy import spatial

from gazeway.geometry import Array
from gazeway.perception.obstacles.marking import MOST_HITS, POINT_SPACING
from gazeway.perception.obstacles.points import POINT

_SEEN_AGO = 3600.0  # s; so long that the chair goes to look before it gives up for such a thing


def recall(points: Array, furniture: Array, recalled: Array, now: float) -> Array:
    """What was `recalled` before is not added again, since beams may have cleared it meanwhile."""
    spots = np.c_[points["x"], points["y"]]
    points["is_learnt"] = _are_near(spots, furniture)
    missing = furniture[~_are_near(furniture, np.vstack([spots, recalled]))]
    added = np.zeros(len(missing), POINT)
    added["x"], added["y"] = missing.T
    added["first_seen"], added["last_seen"] = now - 2 * _SEEN_AGO, now - _SEEN_AGO
    added["hits"], added["large_share"], added["is_learnt"] = MOST_HITS, 1.0, True
    return np.concatenate([added, points])


def _are_near(spots: Array, others: Array) -> Array:
    return np.isfinite(spatial.KDTree(others).query(spots, distance_upper_bound=POINT_SPACING)[0])
