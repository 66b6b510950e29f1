"""Percepts made to order."""

import numpy as np

from gazeway.geometry import Pose, Twist
from gazeway.perception.percept import Percept
from gazeway.perception.view import View


def seeing(points, twist=None):
    """Each point is the echo of a beam from the axle."""
    points = np.array(points, float).reshape(-1, 2)
    ranges = np.hypot(*points.T)
    beams = np.c_[np.zeros_like(points), points / ranges[:, None], ranges, np.full(len(points), 10.0)]
    view = View(0.0, Pose(), beams)
    return Percept(0.0, Pose(), twist or Twist(), view, [view])
