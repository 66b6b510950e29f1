"""A spot that the rider picks may lie in learnt furniture, which the planner does not refuse as it does the map's."""

import numpy as np
import shapely

from gazeway.events import Event
from gazeway.geometry import Array, Goal, Pose
from gazeway.learning.open_floor import cells_at, solid_cells
from gazeway.planning.planner import Refusal
from gazeway.world.grid import FREE, Grid

_FARTHEST = 2.5  # m from the spot: past a bed's length
_SPACING = 0.1  # m between the spots that are tried
_ROOM = 0.08  # m left round the chair, as the planner leaves at a spot that it offers
_ANY_HEADING = np.linspace(-np.pi, np.pi, 16, endpoint=False).tolist()
_STEPS = np.arange(-_FARTHEST, _FARTHEST, _SPACING)
_OFFSETS = np.array(sorted(((x, y) for x in _STEPS for y in _STEPS), key=np.linalg.norm))


def refusal_by_furniture(goal: Goal, furniture: shapely.Geometry, grid: Grid, corners: Array) -> Refusal | None:
    """With the nearest pose beside it, on the same side of every wall. `corners` are the chair's."""
    headings = _ANY_HEADING if goal.theta is None else [goal.theta]
    outlines = shapely.polygons([Pose(goal.x, goal.y, heading).transform(corners) for heading in headings])
    if grid.at(goal.x, goal.y) != FREE or not shapely.intersects(furniture, outlines).all():
        return None
    reason = Event.OCCUPIED if shapely.intersects_xy(furniture, goal.x, goal.y) else Event.NO_ROOM
    padded = shapely.get_coordinates(shapely.Polygon(corners).buffer(_ROOM, join_style="mitre"))
    lines = np.linspace(goal[:2], _OFFSETS + goal[:2], int(2 * _FARTHEST / grid.resolution))
    for dx, dy in _OFFSETS[~solid_cells(grid)[cells_at(grid, lines)].any(axis=0)].tolist():
        pose = Pose(goal.x + dx, goal.y + dy, float(np.arctan2(-dy, -dx)) if goal.theta is None else goal.theta)
        outline = pose.transform(padded)
        if not furniture.intersects(shapely.Polygon(outline)) and grid.is_floor(outline):
            return Refusal(reason, pose)
    return Refusal(reason)
