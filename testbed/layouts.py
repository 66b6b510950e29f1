"""Small homes made of boxes, for benchmarks and tests."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from shapely import affinity

from gazeway.geometry import Array, Pose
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


class Misdrawing(NamedTuple):
    """How a draughtsman got a home's measures wrong: along each axis, true distances and those drawn for them."""

    true_x: Sequence[float]
    drawn_x: Sequence[float]
    true_y: Sequence[float]
    drawn_y: Sequence[float]

    @classmethod
    def stretch(cls, along_x: float, along_y: float) -> "Misdrawing":
        ends = np.array([-100.0, 100.0])
        return cls(ends.tolist(), (ends * along_x).tolist(), ends.tolist(), (ends * along_y).tolist())

    def drawn(self, points: Array) -> Array:
        return np.c_[
            np.interp(points[:, 0], self.true_x, self.drawn_x), np.interp(points[:, 1], self.true_y, self.drawn_y)
        ]

    def drawn_pose(self, pose: Pose) -> Pose:
        x, y = self.drawn(np.array([pose]))[0].tolist()
        return Pose(x, y, pose.theta)

    def of(self, truth: FloorPlan) -> FloorPlan:
        sheet = replace(truth, areas=()).grid
        left, bottom, right, top = self.drawn(np.reshape(sheet.bounds, (2, 2))).ravel().tolist()
        step = sheet.resolution
        x = np.interp(np.arange(left + step / 2, right - step, step), self.drawn_x, self.true_x)
        y = np.interp(np.arange(bottom + step / 2, top - step, step), self.drawn_y, self.true_y)
        cells = sheet.cells[np.ix_(((y - sheet.y) // step).astype(int), ((x - sheet.x) // step).astype(int))]
        areas = (
            replace(one, corners=tuple(map(tuple, self.drawn(np.array(one.corners)).tolist()))) for one in truth.areas
        )
        poses = ((place, self.drawn_pose(Pose(place.x, place.y))) for place in truth.places)
        places = (replace(place, x=pose.x, y=pose.y) for place, pose in poses)
        return FloorPlan(f"{truth.name}, misdrawn", cells, step, Pose(left, bottom), tuple(places), tuple(areas))
