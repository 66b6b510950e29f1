"""Gazeway's own map format: a home drawn in TOML, as the bundled maps are."""

from pathlib import Path
from typing import Any, Self

import numpy as np
import shapely
from pydantic import Field, model_validator

import gazeway
from gazeway.errors import GazewayError
from gazeway.files.settings import Coordinate, Name, Point, Settings, read_toml
from gazeway.geometry import Pose
from gazeway.resources import bundled_folder
from gazeway.world.floor_plan import (
    COARSEST_CELL,
    FINEST_CELL,
    MAX_CELLS,
    Area,
    AreaKind,
    FloorPlan,
    Place,
    Reflector,
    Sign,
)
from gazeway.world.grid import FREE, OCCUPIED, UNKNOWN, Grid
from gazeway.world.layers import Places
from gazeway.world.lines import edges_of

_MAX_SHAPES = 2000
_LEG = 0.05  # metres, the width of a table's leg
_LEG_INSET = 0.075  # metres from the table's edge


def bundled_drawings() -> dict[str, Path]:
    files = bundled_folder(gazeway.__file__, "maps", "maps").glob("*.toml")
    return dict(sorted((file.stem, file) for file in files))


class Shape(Settings):
    """A box (left, bottom, right, top) or a polygon."""

    name: str = Field("", max_length=80)
    box: tuple[Coordinate, Coordinate, Coordinate, Coordinate] | None = None
    corners: tuple[Point, ...] | None = Field(None, min_length=3, max_length=500)
    look: str = Field("", max_length=20)

    @model_validator(mode="after")
    def _has_one_outline(self) -> Self:
        if (self.box is None) == (self.corners is None):
            raise ValueError("give either box or corners")
        if not self.polygon.is_valid or self.polygon.area == 0:
            raise ValueError("the outline crosses itself or has no area")
        return self

    @property
    def polygon(self) -> shapely.Polygon:
        return shapely.Polygon(self.corners) if self.box is None else shapely.box(*self.box)

    def area(self, kind: AreaKind) -> Area:
        return Area(kind, self.name, tuple(self.polygon.exterior.coords[:-1]), self.look)


class _Sign(Settings):
    letter: str = Field(pattern="^[A-Za-z]$")
    x: Coordinate
    y: Coordinate
    theta: Coordinate


class _Drawing(Settings):
    name: Name
    resolution: float = Field(0.025, ge=FINEST_CELL, le=COARSEST_CELL)
    wall_thickness: float = Field(0.1, ge=0.02, le=1)
    rooms: tuple[Shape, ...] = Field(min_length=1, max_length=_MAX_SHAPES)
    doors: tuple[Shape, ...] = Field((), max_length=_MAX_SHAPES)
    furniture: tuple[Shape, ...] = Field((), max_length=_MAX_SHAPES)
    tables: tuple[Shape, ...] = Field((), max_length=_MAX_SHAPES)
    keep_out: tuple[Shape, ...] = Field((), max_length=_MAX_SHAPES)
    slow: tuple[Shape, ...] = Field((), max_length=_MAX_SHAPES)
    places: Places = ()
    reflectors: tuple[Point, ...] = Field((), max_length=_MAX_SHAPES)
    signs: tuple[_Sign, ...] = Field((), max_length=_MAX_SHAPES)

    @model_validator(mode="before")
    @classmethod
    def _on_its_base(cls, values: dict[str, Any]) -> dict[str, Any]:
        """Only a bundled drawing can be a base, so that an uploaded one reads no other file."""
        if "based_on" not in values:
            return values
        own, bundled = dict(values), bundled_drawings()
        if (base := bundled.get(str(own.pop("based_on")))) is None:
            raise ValueError(f"based_on must be a bundled name ({', '.join(bundled)})")
        return dict(read_toml(base, _Drawing)) | own


def read_drawing(path: Path) -> FloorPlan:
    drawing = read_toml(path, _Drawing)
    floor = shapely.union_all([shape.polygon for shape in drawing.rooms + drawing.doors])
    building = floor.buffer(max(drawing.wall_thickness, 1.5 * drawing.resolution), join_style="mitre")
    left, bottom, right, top = np.round(np.array(building.bounds) / drawing.resolution).astype(int).tolist()
    if (top - bottom) * (right - left) > MAX_CELLS:
        raise GazewayError(f"{path} is too large: the limit is {MAX_CELLS // 1_000_000} million cells")
    cells = np.full((top - bottom, right - left), UNKNOWN, np.uint8)
    grid = Grid(cells, drawing.resolution, left * drawing.resolution, bottom * drawing.resolution)
    cells[grid.covered_by(building)] = OCCUPIED
    cells[grid.covered_by(floor)] = FREE
    legs = [leg for table in drawing.tables for leg in _legs(table.polygon, max(_LEG, drawing.resolution))]
    solids = [shape.polygon for shape in drawing.furniture] + legs
    for solid in solids:
        cells[grid.covered_by(solid)] = OCCUPIED
    return FloorPlan(
        drawing.name,
        cells,
        drawing.resolution,
        Pose(grid.x, grid.y),
        places=tuple(Place(**place.model_dump()) for place in drawing.places),
        areas=(
            *(shape.area("room") for shape in drawing.rooms),
            *(shape.area("furniture") for shape in drawing.furniture),
            *(shape.area("keep_out") for shape in drawing.tables + drawing.keep_out),
            *(shape.area("slow") for shape in drawing.slow),
        ),
        reflectors=tuple(Reflector(x, y) for x, y in drawing.reflectors),
        signs=tuple(Sign(sign.letter.upper(), sign.x, sign.y, sign.theta) for sign in drawing.signs),
        drawn_lines=tuple(map(tuple, edges_of(floor - shapely.union_all(solids)).tolist())),
    )


def _legs(top: shapely.Polygon, width: float) -> list[shapely.Polygon]:
    feet = shapely.get_coordinates(top.buffer(-_LEG_INSET, join_style="mitre"))
    return [shapely.Point(foot).buffer(width / 2, cap_style="square") for foot in feet]
