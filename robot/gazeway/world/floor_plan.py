"""Everything known about one floor of a home."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Literal

import numpy as np
import shapely

from gazeway.geometry import Array, Goal, Pose
from gazeway.world.grid import FREE, KEEP_OUT, OCCUPIED, Grid, upright_grid
from gazeway.world.lines import extracted_lines
from gazeway.world.signals import SignalMap

MAX_CELLS = 50_000_000  # 350 x 350 m at 5 cm
FINEST_CELL = 0.002  # metres
COARSEST_CELL = 0.5  # metres

AreaKind = Literal["keep_out", "slow", "room", "furniture"]


@dataclass(frozen=True)
class Place:
    name: str
    x: float
    y: float
    theta: float | None = None
    icon: str = "pin"

    @property
    def goal(self) -> Goal:
        return Goal(self.x, self.y, self.theta)


@dataclass(frozen=True)
class Area:
    """Keep-out and slow zones bind the chair. Rooms and furniture only help people read the plan."""

    kind: AreaKind
    name: str
    corners: tuple[tuple[float, float], ...]
    look: str = ""

    @property
    def shape(self) -> shapely.Polygon:
        return shapely.Polygon(self.corners)


@dataclass(frozen=True)
class Reflector:
    x: float
    y: float


@dataclass(frozen=True)
class Sign:
    letter: str
    x: float
    y: float
    theta: float  # the way that it faces; NaN if it shows all round


@dataclass(frozen=True, eq=False)
class FloorPlan:
    name: str
    cells: Array  # as in the source: row 0 is the lowest, and `origin` may turn them
    resolution: float
    origin: Pose
    places: tuple[Place, ...] = ()
    areas: tuple[Area, ...] = ()
    reflectors: tuple[Reflector, ...] = ()
    warnings: tuple[str, ...] = ()
    signs: tuple[Sign, ...] = ()
    signals: SignalMap | None = None
    drawn_lines: tuple[tuple[float, ...], ...] = ()  # the walls that the cells were made from, if they were drawn

    def __getstate__(self) -> dict[str, object]:
        """Without what is cached, which another thread may be adding to."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def grid(self) -> Grid:
        """The grid to navigate on, keep-out zones included."""
        grid = upright_grid(self.cells, self.resolution, self.origin)
        for area in self.areas:
            if area.kind == "keep_out":
                covered = grid.covered_by(area.shape.buffer(grid.resolution * 0.49, join_style="mitre"))
                grid.cells[covered] = np.where(grid.cells[covered] == OCCUPIED, OCCUPIED, KEEP_OUT)
        return grid

    @cached_property
    def wall_lines(self) -> Array:
        """Rows of x, y, x, y, with the floor on the left of each: as drawn, or else fitted to the grid."""
        return np.array(self.drawn_lines) if self.drawn_lines else extracted_lines(self.grid, 1.5 * self.resolution)

    @property
    def sheet(self) -> Grid:
        """The cells as in the source, in the frame of their own corner."""
        return Grid(self.cells, self.resolution, 0.0, 0.0)

    def on_sheet(self, shape: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(shape, self.origin.inverse().transform)

    def square_metres(self, kind: int) -> float:
        return float(np.count_nonzero(self.cells == kind) * self.resolution**2)


def blank_plan() -> FloorPlan:
    """A placeholder for no map: a speck of floor without walls, on which localization never succeeds."""
    return FloorPlan("no map", np.full((2, 2), FREE, np.uint8), 0.05, Pose())
