"""Learnt layers that are made by geometry, without a ride."""

from dataclasses import replace

import numpy as np
import shapely

from gazeway.learning.evidence import Learnt
from gazeway.learning.warp_fit import Survey
from gazeway.world.grid import FREE
from gazeway.world.lines import shape_of


def on_faces(corners):
    line = shapely.LineString(corners)
    points = shapely.get_coordinates(line.interpolate(np.arange(0, line.length, 0.04)))
    return points + np.random.default_rng(0).normal(0, 0.007, points.shape)


def learnt_from(plan, furniture, things, *poses):
    """With a survey from each pose, whose beams end on the walls or on the true `things`."""
    edge, surveys = (shape_of(plan.grid, plan.grid.cells == FREE) - things).boundary, {}
    angles = np.linspace(-np.pi, np.pi, 100, endpoint=False)
    directions = np.c_[np.cos(angles), np.sin(angles)]
    for number, pose in enumerate(poses):
        beams = shapely.linestrings([(pose[:2], end) for end in pose.transform(30 * directions)])
        ranges = shapely.distance(shapely.intersection(beams, edge), shapely.Point(pose[:2]))
        surveys[number, 0] = Survey(0.0, pose, np.c_[ranges[:, None] * directions, directions])
    layer, evidence = Learnt.nothing(plan.grid)
    return Learnt(replace(layer, furniture=furniture), replace(evidence, surveys=surveys))
