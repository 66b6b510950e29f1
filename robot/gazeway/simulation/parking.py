"""Where a simulated chair stands when the application starts."""

import numpy as np
from scipy import ndimage

from gazeway.geometry import Array, Pose
from gazeway.planning.costmap import costmap_of
from gazeway.planning.footprint import clearance_at, footprint_of
from gazeway.profile.chair import Chair
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.grid import FREE

_ENOUGH_CLEARANCE = 1.2  # metres beyond which a spot is no better


def parking_spot(plan: FloorPlan, chair: Chair, last_pose: Pose | None) -> Pose | None:
    """Where it last stood, else at the first place, else in the open; None if it fits nowhere."""
    footprint = footprint_of(chair.outline)
    costmap = costmap_of(plan.grid, footprint.radius)
    spots = [last_pose] if last_pose else []
    spots += [Pose(place.x, place.y, place.theta or 0.0) for place in plan.places]
    x, y = _open_spot(costmap.coarse.metres, footprint.discs[0, 2]) * costmap.coarse.spacing + (
        costmap.coarse.x,
        costmap.coarse.y,
    )
    spots += [Pose(float(x), float(y), theta) for theta in np.linspace(0, np.pi, 16, endpoint=False).tolist()]
    fitting = (
        spot
        for spot in spots
        if plan.grid.at(spot.x, spot.y) == FREE and clearance_at(costmap.fine, footprint, *map(float, spot)) > 0.02
    )
    return next(fitting, None)


def _open_spot(clearance: Array, half_width: float) -> Array:
    components, _ = ndimage.label(clearance > half_width + 0.05)
    sizes = np.bincount(components.ravel())
    sizes[0] = 0
    cells = np.argwhere(components == sizes.argmax())
    off_centre = np.linalg.norm(cells - cells.mean(axis=0), axis=1)
    comfort = np.minimum(clearance[tuple(cells.T)], _ENOUGH_CLEARANCE) - 1e-4 * off_centre
    return cells[comfort.argmax(), ::-1]
