"""A learnt layer as the things that people would name: furniture that is new or gone, moved doors, and a stretch."""

from dataclasses import dataclass

import numpy as np
import shapely

from gazeway.geometry import Array
from gazeway.learning.evidence import Learnt
from gazeway.learning.open_floor import open_floor
from gazeway.learning.outlines import furniture_outlines
from gazeway.profile.chair import Chair
from gazeway.world.editing import Stroke
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.grid import FREE
from gazeway.world.learnt_layer import PATCH, MovedDoor, patches_at, patches_of, plan_to_drive_on
from gazeway.world.lines import rings_of, shape_of
from gazeway.world.warp import Warp, straightened

MOST_SEEN_THROUGH = 20  # things that are listed, the largest first
_SMALLEST_M2 = 0.04  # of a thing that is worth a carer's look: 20 cm square
_LEAST_SHIFT = 0.02  # m; a warp that moves no wall farther is within the errors of a map's cells
_GREATER_PART = 0.5  # of a drawn piece of furniture, which then stands for the whole
_ROOM_REACH = 0.3  # m from a room within which a thing is in it, as a door in its wall is
_MOST_SAMPLES = 20_000  # of the floor, at which the warp is measured
_FINEST_BRUSH = 0.01  # m; this and the next two are the limits of a Stroke
_WIDEST_BRUSH = 5.0  # m
_MOST_POINTS = 2000

Corners = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class ChangedThing:
    corners: Corners
    name: str  # as on the map, if it has one there
    room: str


@dataclass(frozen=True)
class SeenThroughThing(ChangedThing):
    strokes: tuple[Stroke, ...]  # that would erase it, and nothing beside it


@dataclass(frozen=True)
class ChangedDoor:
    drawn: Corners
    measured: Corners
    moved_by: float
    rooms: tuple[str, ...]


@dataclass(frozen=True)
class Stretch:
    x_percent: float  # by which the plan is drawn too long along that axis
    y_percent: float
    largest_shift: float


@dataclass(frozen=True)
class Changes:
    """In the stored map's frame."""

    furniture: tuple[ChangedThing, ...] = ()
    gone: tuple[ChangedThing, ...] = ()
    gone_areas: tuple[int, ...] = ()  # the indices of the map's areas that show furniture which has gone
    seen_through: tuple[SeenThroughThing, ...] = ()
    doors: tuple[ChangedDoor, ...] = ()
    stretch: Stretch | None = None

    @property
    def can_be_kept(self) -> bool:
        return bool(self.furniture or self.gone or self.doors or self.stretch)


def changes_of(plan: FloorPlan, learnt: Learnt, chair: Chair) -> Changes:
    layer, mended = learnt.layer, plan_to_drive_on(plan, learnt.layer)
    half_width = float(np.ptp(chair.corners[:, 1])) / 2
    furniture = furniture_outlines(layer.furniture, mended.grid, open_floor(mended, learnt, half_width))
    vacated = _shape_of_patches(plan, layer.vacated)
    gone_areas = _furniture_within(plan, vacated)
    gone = shapely.union_all([vacated, *(plan.areas[index].shape for index in gone_areas)])
    openings = [door.measured.opening.buffer(PATCH) for door in layer.doors]
    seen_through = _shape_of_patches(plan, layer.seen_through) - shapely.union_all([gone, *openings])
    return Changes(
        furniture=tuple(ChangedThing(_corners(shape), "", _room(plan, shape)) for shape in furniture),
        gone=tuple(ChangedThing(_corners(shape), _name(plan, shape), _room(plan, shape)) for shape in _things(gone)),
        gone_areas=gone_areas,
        seen_through=_seen_through(plan, seen_through),
        doors=tuple(_door(plan, door) for door in layer.doors),
        stretch=_stretch(plan, layer.warp),
    )


def _shape_of_patches(plan: FloorPlan, middles: Array) -> shapely.Geometry:
    patches = patches_of(plan.grid)
    patches.cells[patches_at(patches, middles)] = 1
    return shape_of(patches, patches.cells > 0)


def _things(shape: shapely.Geometry) -> list[shapely.Polygon]:
    """The largest first, and without the slivers that are left along a wall which is drawn a little too thick."""
    opened = shape.buffer(-0.6 * PATCH, join_style="mitre").buffer(0.6 * PATCH, join_style="mitre")
    return sorted((part for part in shapely.get_parts(opened) if part.area >= _SMALLEST_M2), key=lambda one: -one.area)


def _furniture_within(plan: FloorPlan, shape: shapely.Geometry) -> tuple[int, ...]:
    return tuple(
        index
        for index, area in enumerate(plan.areas)
        if area.kind == "furniture" and (area.shape & shape).area > _GREATER_PART * area.shape.area
    )


def _seen_through(plan: FloorPlan, shape: shapely.Geometry) -> tuple[SeenThroughThing, ...]:
    is_whole = np.zeros(plan.grid.cells.shape, bool)
    for index in _furniture_within(plan, shape):
        is_whole[plan.grid.covered_by(plan.areas[index].shape)] = True
    return tuple(
        SeenThroughThing(_corners(thing), _name(plan, thing), _room(plan, thing), _erasing(thing, plan.resolution))
        for thing in _things(shape | shape_of(plan.grid, is_whole))[:MOST_SEEN_THROUGH]
    )


def _erasing(thing: shapely.Polygon, cell: float) -> tuple[Stroke, ...]:
    """Rings within the outline, each with a brush that just reaches it and is twice as wide as the last."""
    radii = max(min(cell, PATCH), _FINEST_BRUSH) / 2 * 2.0 ** np.arange(9)
    return tuple(
        Stroke(paint="floor", width=2 * radius, points=ring[start : start + _MOST_POINTS].round(4).tolist())
        for radius in radii[radii <= _WIDEST_BRUSH / 2].tolist()
        for ring in rings_of(thing.buffer(-radius, quad_segs=2))
        for start in range(0, len(ring) - 1, _MOST_POINTS - 1)
    )


def _door(plan: FloorPlan, door: MovedDoor) -> ChangedDoor:
    measured = door.measured.opening
    return ChangedDoor(
        drawn=_corners(door.drawn.opening),
        measured=_corners(measured),
        moved_by=round(abs(door.shift), 2),
        rooms=_rooms(plan, measured)[:2],
    )


def _stretch(plan: FloorPlan, warp: Warp) -> Stretch | None:
    floor = plan.grid.centres(plan.grid.cells == FREE)
    floor = np.ascontiguousarray(floor[:: 1 + len(floor) // _MOST_SAMPLES])
    true = straightened(warp, floor)
    largest = float(np.linalg.norm(true - floor, axis=1).max())
    if largest < _LEAST_SHIFT:
        return None
    x, y = 100 * (np.linalg.lstsq(np.c_[true, np.ones(len(true))], floor)[0].diagonal() - 1)
    return Stretch(round(float(x), 1), round(float(y), 1), round(largest, 2))


def _corners(shape: shapely.Polygon) -> Corners:
    return tuple((round(x, 3), round(y, 3)) for x, y in shape.exterior.coords[:-1])


def _name(plan: FloorPlan, shape: shapely.Geometry) -> str:
    return next((plan.areas[index].name for index in _furniture_within(plan, shape)), "")


def _room(plan: FloorPlan, shape: shapely.Geometry) -> str:
    return next(iter(_rooms(plan, shape)), "")


def _rooms(plan: FloorPlan, shape: shapely.Geometry) -> tuple[str, ...]:
    """The names of those that a shape is in or beside, first the one that holds most of it."""
    near = shape.buffer(_ROOM_REACH)
    rooms = [area for area in plan.areas if area.kind == "room" and area.name and area.shape.intersects(near)]
    return tuple(room.name for room in sorted(rooms, key=lambda room: -(room.shape & near).area))
