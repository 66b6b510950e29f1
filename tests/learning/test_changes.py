from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely import affinity

from gazeway.geometry import Goal, Pose
from gazeway.learning.changes import changes_of
from gazeway.learning.evidence import Learnt
from gazeway.learning.keeping import kept_plan, kept_pose
from gazeway.learning.warp_fit import flat_warp
from gazeway.profile.chair import Chair
from gazeway.simulation.ride import start_ride
from gazeway.world.doorways import doorways_of
from gazeway.world.editing import Edit, edited
from gazeway.world.floor_plan import Area, Place, Reflector, Sign
from gazeway.world.grid import FREE, KEEP_OUT, OCCUPIED
from gazeway.world.layers import Layers, layers_of
from gazeway.world.learnt_layer import MovedDoor, patches_of
from gazeway.world.lines import shape_of
from gazeway.world.signals import surveyed_signals
from gazeway.world.warp import straightened
from support.learning import learnt_from, on_faces
from support.maps import two_rooms
from testbed.layouts import home

ROOM = home((0, 0, 6, 4))
CHEST = (1, 0, 2, 0.5)
WITH_CHEST = replace(
    home((0, 0, 6, 4), solids=[CHEST]),
    areas=(Area("furniture", "Chest", tuple(shapely.box(*CHEST).exterior.coords[:-1])),),
)


def outlines(plan, learnt):
    return [shapely.Polygon(thing.corners) for thing in changes_of(plan, learnt, Chair()).furniture]


def kept(plan, **parts):
    learnt = Learnt.nothing(plan.grid)
    learnt = learnt._replace(layer=replace(learnt.layer, **parts))
    changes = changes_of(plan, learnt, Chair())
    return changes, kept_plan(plan, learnt.layer, changes)


def patches_in(plan, box):
    patches = patches_of(plan.grid)
    patches.cells[patches.covered_by(shapely.box(*box))] = 1
    return patches.centres(patches.cells > 0)


def scaling(plan, x, y):
    warp = flat_warp(plan.grid)
    nodes = np.argwhere(np.ones(warp.shifts.shape[:2]))[:, ::-1] * warp.spacing + (warp.x, warp.y)
    return warp._replace(shifts=(nodes * (x - 1, y - 1)).reshape(warp.shifts.shape))


@pytest.mark.parametrize("angle", [0, 0.5])
@pytest.mark.parametrize(
    ("faces", "corners"),
    [
        ([(1, 3.15), (3, 3.15)], [(1, 3.15), (3, 3.15), (3, 4), (1, 4)]),
        ([(0, 1), (2, 1), (2, 2.5)], [(0, 1), (2, 1), (2, 2.5), (0, 2.5)]),
        ([(3.5, 3.4), (5.5, 3.4), (5.5, 2.2)], [(3.5, 3.4), (5.5, 3.4), (5.5, 2.2), (6, 2.2), (6, 4), (3.5, 4)]),
    ],
    ids=["a sofa's front", "two sides of a bed", "a worktop round a corner"],
)
def test_seen_faces_become_the_whole_piece(faces, corners, angle):
    turn, plan = Pose(0, 0, angle), home((0, 0, 6, 4), angle=angle)
    truth = shapely.Polygon(turn.transform(np.array(corners)))
    points = on_faces(turn.transform(np.array(faces)))
    (outline,) = outlines(plan, learnt_from(plan, points, truth, turn.compose(Pose(3, 0.6)), turn.compose(Pose(4, 2))))
    assert outline.hausdorff_distance(truth) < 0.08
    assert len(outline.exterior.coords) - 1 <= len(corners) + 2 * bool(angle)


def test_floor_behind_a_screen_is_not_covered_once_it_was_seen_or_has_a_place():
    screen, behind = shapely.box(2, 3, 4, 3.03), shapely.Point(3, 3.5)
    points = on_faces([(2, 3), (4, 3)])
    from_the_front = learnt_from(ROOM, points, screen, Pose(3, 1))
    assert outlines(ROOM, from_the_front)[0].contains(behind)
    assert outlines(ROOM, learnt_from(ROOM, points, screen, Pose(3, 1), Pose(1, 3.5)))[0].area < 0.15
    assert not outlines(replace(ROOM, places=(Place("Window", 3, 3.5),)), from_the_front)[0].contains(behind)


def test_furniture_on_both_sides_of_a_wall_leaves_the_wall():
    plan, things = two_rooms(0.8), shapely.box(3.5, 3, 4.5, 4)
    points = np.vstack([on_faces([(x, 3), (x, 3.9)]) for x in (3.5, 4.5)])
    found = outlines(plan, learnt_from(plan, points, things, Pose(2, 3), Pose(6, 3)))
    assert len(found) == 2 and not shapely.intersects_xy(found, 4, 3.5).any()


def test_kept_furniture_is_solid_and_outlasts_an_edit():
    sofa = shapely.box(1, 3.15, 3, 4)
    learnt = learnt_from(ROOM, on_faces([(1, 3.15), (3, 3.15)]), sofa, Pose(2, 1))
    learnt = learnt._replace(layer=replace(learnt.layer, warp=scaling(ROOM, 1.02, 0.97)))
    plan = kept_plan(ROOM, learnt.layer, changes_of(ROOM, learnt, Chair()))
    assert (plan.grid.at(2, 3.5), plan.grid.at(2, 3.0)) == (OCCUPIED, FREE)
    stroke = {"paint": "wall", "width": 0.1, "points": [(5, 1)]}
    assert [area.kind for area in edited(plan, Edit(**layers_of(plan), strokes=[stroke])).areas] == ["furniture"]


def test_what_has_gone_is_freed_and_no_longer_drawn():
    gone = patches_in(WITH_CHEST, CHEST)
    changes, plan = kept(WITH_CHEST, seen_through=gone, vacated=gone)
    assert ([thing.name for thing in changes.gone], changes.gone_areas, changes.seen_through) == (["Chest"], (0,), ())
    assert (plan.areas, plan.square_metres(FREE)) == ((), pytest.approx(24))


def test_what_is_only_seen_through_is_never_kept_but_its_strokes_erase_just_that():
    changes, plan = kept(WITH_CHEST, seen_through=patches_in(WITH_CHEST, (1, 0.1, 1.9, 0.5)))
    assert (changes.can_be_kept, plan.grid.at(1.5, 0.3), plan.areas) == (False, OCCUPIED, WITH_CHEST.areas)
    (chest,) = changes.seen_through
    assert np.array_equal(edited(WITH_CHEST, Edit(strokes=chest.strokes)).grid.cells, ROOM.grid.cells)


def test_a_door_is_kept_where_it_was_measured():
    drawn = two_rooms(0.8)
    (doorway,) = doorways_of(drawn.grid)
    changes, plan = kept(drawn, doors=(MovedDoor(doorway, 0.2),))
    (moved,) = doorways_of(plan.grid)
    assert changes.doors[0].moved_by == 0.2
    assert (abs(moved.middle.y - 2), moved.width) == pytest.approx((0.2, 0.8), abs=0.02)


@pytest.mark.parametrize("cell", [0.025, 0.05])
@pytest.mark.parametrize("scale", [0.95, 0.97, 1.04])
def test_straightening_loses_no_thin_wall_and_no_keep_out(cell, scale):
    walls = [(x, 0, x + cell, 4) for x in 1 + 3 * cell * np.arange(30)]
    drawn = home((0, 0, 8, 4), solids=walls, keep_out=[(6.51, 1.01, 7.49, 2.99)], resolution=cell)
    drawn.cells[drawn.sheet.covered_by(drawn.on_sheet(shapely.box(0.3, 0.3, 0.6, 0.6)))] = KEEP_OUT
    warp = scaling(drawn, scale, scale)
    warp.shifts[1::2, :, 0] += 0.01  # which bends the zone's edges
    grid = (plan := kept(drawn, warp=warp)[1]).grid
    row = grid.cells[grid.index(0, 2)[0]] == OCCUPIED
    assert np.count_nonzero(np.diff(row.astype(int)) > 0) == len(walls) + 2
    zone = straightened(warp, shapely.get_coordinates(drawn.areas[0].shape.segmentize(0.05)))
    mask = straightened(warp, shapely.get_coordinates(shapely.box(0.301, 0.301, 0.599, 0.599).segmentize(0.01)))
    assert shapely.intersects_xy(plan.areas[0].shape, *zone.T).all()
    assert {grid.at(*spot) for spot in (*zone, *mask)} == {KEEP_OUT}
    assert replace(plan, areas=()).grid.at(7 * scale, 2 * scale) == FREE  # so the zone can still be deleted


def test_marks_and_signals_move_along():
    spots = np.argwhere(np.ones((20, 4))).astype(float)
    drawn = replace(
        home((0, 0, 20, 4)),
        places=(Place("Bed", 19, 3, 0.0), Place("Any way", 1, 1)),
        reflectors=(Reflector(20, 2),),
        signs=(Sign("A", 10, 4, np.nan),),
        signals=surveyed_signals(("a",), spots, -30 - 3 * spots[:, :1]),
    )
    changes, plan = kept(drawn, warp=scaling(drawn, 1.05, 1))
    assert (changes.stretch.x_percent, changes.stretch.y_percent, changes.stretch.largest_shift) == (-4.8, 0, 1)
    assert plan.places == (Place("Bed", 19.95, 3, 0.0), Place("Any way", 1.05, 1))
    assert (plan.reflectors, plan.signs[0].x, np.isnan(plan.signs[0].theta)) == ((Reflector(21, 2),), 10.5, True)
    assert plan.signals.at("a", np.array([[15.75, 2]])) == pytest.approx(-75, abs=1)
    Layers(**layers_of(plan))


def test_a_stretched_plan_is_kept_with_its_walls_within_3_cm_of_the_truth():
    rooms = np.array([(0, 0, 3.95, 4), (4.05, 0.5, 7.5, 5), (3.9, 1.55, 4.1, 2.45)])
    world, drawn = home(*rooms), home(*(rooms * (1.02, 0.97, 1.02, 0.97)))
    ride = start_ride(drawn, Chair(), Pose(2, 2, 0), known_start=True, world=world)
    ride.run(6)
    ride.travel(Goal(5.8, 2))
    learnt = ride.navigator.learnt
    changes = changes_of(drawn, learnt, Chair())
    plan, pose = kept_plan(drawn, learnt.layer, changes), kept_pose(ride.snapshot.estimate.pose, learnt.layer, changes)
    floor, truth = (shape_of(one.grid, one.grid.cells == FREE) for one in (plan, world))
    shift = np.subtract(truth.centroid.coords[0], floor.centroid.coords[0])  # no laser can tell where the origin is
    faces = shapely.get_coordinates(truth.boundary.segmentize(0.1))
    assert shapely.distance(affinity.translate(floor, *shift).boundary, shapely.points(faces)).max() < 0.03
    assert pose[:2] + shift == pytest.approx(ride.simulator.pose[:2], abs=0.03)
    assert (changes.stretch.x_percent, changes.stretch.y_percent) == pytest.approx((2, -3), abs=0.6)
