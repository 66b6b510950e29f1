"""Small homes made of boxes, for benchmarks and tests."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import affinity

from gazeway.geometry import Pose
from gazeway.world.floor_plan import Area, FloorPlan
from gazeway.world.grid import FREE, OCCUPIED, UNKNOWN, Grid

Box = tuple[float, float, float, float]


def home(
    *rooms: Box,
    solids: Sequence[Box] = (),
    keep_out: Sequence[Box] = (),
    slow: Sequence[Box] = (),
    angle: float = 0.0,
    resolution: float = 0.025,
) -> FloorPlan:
    """Boxes of floor, walled in and turned about the origin."""

    def shape(boxes: Sequence[Box]) -> shapely.Geometry:
        return affinity.rotate(shapely.union_all([shapely.box(*box) for box in boxes]), angle, (0, 0), use_radians=True)

    floor = shape(rooms)
    left, bottom, right, top = np.round(np.array(floor.buffer(0.5).bounds) / resolution).astype(int).tolist()
    cells = np.full((top - bottom, right - left), UNKNOWN, np.uint8)
    grid = Grid(cells, resolution, left * resolution, bottom * resolution)
    cells[grid.covered_by(floor.buffer(0.1, join_style="mitre"))] = OCCUPIED
    cells[grid.covered_by(floor)] = FREE
    if solids:
        cells[grid.covered_by(shape(solids))] = OCCUPIED
    zones = [("keep_out", box) for box in keep_out] + [("slow", box) for box in slow]
    areas = tuple(Area(kind, "", tuple(shape([box]).exterior.coords[:-1])) for kind, box in zones)
    return FloorPlan("test", cells, resolution, Pose(grid.x, grid.y), areas=areas)
