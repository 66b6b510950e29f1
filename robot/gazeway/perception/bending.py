"""Bends beams to a plan that is drawn a few per cent off, by the warp that the chair has learnt."""

import math
from dataclasses import replace

import numpy as np

from gazeway.compiled import kernel
from gazeway.geometry import Array, Pose
from gazeway.perception.view import DX, DY, RANGE, View, X, Y
from gazeway.world.warp import Warp, bent_points


def bent_view(warp: Warp, view: View, pose: Pose) -> View:
    """`pose` is the chair's on the plan, at the moment of the view."""
    return replace(view, beams=bent_beams(warp, view.beams, pose[:])) if warp.shifts.any() else view


@kernel
def bent_beams(warp: Warp, beams: Array, pose: tuple[float, float, float]) -> Array:
    """They stay in the chair's frame. A beam without an echo stays as it is, but for its start."""
    bent, ends = bent_points(warp, beams, pose), np.empty((len(beams), 2))
    for beam in range(len(beams)):
        measured = beams[beam, RANGE] if beams[beam, RANGE] < math.inf else 0.0
        ends[beam, X] = beams[beam, X] + measured * beams[beam, DX]
        ends[beam, Y] = beams[beam, Y] + measured * beams[beam, DY]
    ends = bent_points(warp, ends, pose)
    for beam in range(len(beams)):
        dx, dy = ends[beam, X] - bent[beam, X], ends[beam, Y] - bent[beam, Y]
        length = math.sqrt(dx * dx + dy * dy)
        if length > 0:
            bent[beam, DX], bent[beam, DY], bent[beam, RANGE] = dx / length, dy / length, length
    return bent
