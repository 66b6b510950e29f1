"""The papers' text maps: a line segment to a row (Schneider and Westhoff), or a polygon's corners (Agrenius)."""

import re
from pathlib import Path

import numpy as np
import shapely

from gazeway.errors import GazewayError
from gazeway.files.numbers import number_rows
from gazeway.files.table import read_table
from gazeway.files.text import read_text
from gazeway.geometry import Pose
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.grid import FREE, OCCUPIED
from gazeway.world.lines import edges_of
from gazeway.world.readers.options import METRES_IN, ImportOptions
from gazeway.world.readers.wall_segments import blank_grid, plan_of_walls, require_within_limit

_UNITS = re.compile(r"\bunits?\W{0,6}(mm|cm|m|in|ft)\b|[\[(](mm|cm|m|in|ft)[\])]", re.IGNORECASE)
_ENDS = ("x1", "y1", "x2", "y2")
_HEADER = re.compile(r"^[^#\n]*\bx2\b", re.IGNORECASE | re.MULTILINE)
_WALL = 0.1


def metres_per_unit(text: str, options: ImportOptions) -> float:
    """As the options say, or else a comment such as `# units: [mm]`; otherwise metres."""
    stated = _UNITS.search(text[:4000])
    return METRES_IN[options.units or ((stated[1] or stated[2]).lower() if stated else "m")]


def read_outlines(path: Path, options: ImportOptions) -> FloorPlan:
    text = read_text(path)
    require_within_limit(path, text.count("\n"))
    scale = metres_per_unit(text, options)
    if _HEADER.search(text[:4000]):
        return plan_of_walls(path, scale * np.array([[row[name] for name in _ENDS] for row in read_table(path, _ENDS)]))
    rows = number_rows(path, text)
    first = len(rows[0][1])
    for line, numbers in rows:
        if len(numbers) % 2 or (len(numbers) != first if first <= 4 else len(numbers) < 6):
            raise GazewayError(
                f"{path}, line {line} has {len(numbers)} numbers, so the file may be cut short; "
                "each row must be a wall (4 numbers), or each a corner (2), or each a whole polygon"
            )
    if first == 4:
        return plan_of_walls(path, scale * np.array([numbers for _, numbers in rows]))
    rings = _rings([numbers for _, numbers in rows]) if first == 2 else [numbers for _, numbers in rows]
    return _plan_of_polygons(path, [scale * np.reshape(ring, (-1, 2)) for ring in rings])


def _rings(corners: list[list[float]]) -> list[list[float]]:
    """A polygon ends where its first corner comes again, or with the file."""
    rings: list[list[float]] = [[]]
    for corner in corners:
        if len(rings[-1]) >= 6 and corner == rings[-1][:2]:
            rings.append([])
        else:
            rings[-1] += corner
    return [ring for ring in rings if ring]


def _plan_of_polygons(path: Path, rings: list[np.ndarray]) -> FloorPlan:
    """The largest is the floor, and the others stand on it."""
    grid = blank_grid(path, np.vstack(rings))
    for number, ring in enumerate(rings, 1):
        if len(ring) < 3 or not shapely.Polygon(ring).is_valid:
            raise GazewayError(f"{path}: polygon {number} crosses itself, or has under three corners")
    room, *solids = sorted(map(shapely.Polygon, rings), key=lambda polygon: -polygon.area)
    floor = room - shapely.union_all(solids)
    grid.cells[grid.covered_by(room.buffer(_WALL, join_style="mitre"))] = OCCUPIED
    if not floor.is_empty:
        grid.cells[grid.covered_by(floor)] = FREE
    lines = tuple(map(tuple, edges_of(floor).tolist()))
    return FloorPlan(path.stem, grid.cells, grid.resolution, Pose(grid.x, grid.y), drawn_lines=lines)
