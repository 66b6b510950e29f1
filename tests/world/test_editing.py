from dataclasses import replace

import numpy as np
import pytest
import shapely

from gazeway.errors import GazewayError
from gazeway.geometry import Pose
from gazeway.profile.chair import Chair
from gazeway.world.editing import Edit, Stroke, edited, lettering
from gazeway.world.floor_plan import FloorPlan, Place
from gazeway.world.grid import FREE, KEEP_OUT, OCCUPIED
from gazeway.world.rooms import suggest_rooms
from gazeway_server.setup.checking import check_plan
from support.maps import two_rooms
from testbed.layouts import home


def painted(plan, paint, width, *points):
    return edited(plan, Edit(strokes=[Stroke(paint=paint, width=width, points=points)]))


@pytest.mark.parametrize("yaw", [0, 0.7])
def test_strokes_land_where_they_are_drawn_also_beyond_the_sheet(yaw):
    plan = replace(home((0, 0, 4, 3)), origin=Pose(-1, -1, yaw))
    before = plan.cells.copy()
    changed = painted(painted(plan, "floor", 1, (-6, -6), (0, 1)), "wall", 0.01, (-6, -6.2), (-6, -5.8))
    assert [changed.grid.at(-5.7, -5.7), changed.grid.at(-6, -6)] == [FREE, OCCUPIED]
    assert (plan.cells == before).all()
    with pytest.raises(GazewayError, match="too far off"):
        painted(plan, "wall", 0.1, (5000, 5000))


def test_erased_furniture_is_no_longer_drawn_and_lettering_spares_walls(flat):
    bed = next(area for area in flat.areas if area.look == "bed")
    assert set(flat.areas) - set(painted(flat, "floor", 0.3, bed.shape.centroid.coords[0]).areas) == {bed}
    room = home((0, 0, 4, 3))
    cleaned = edited(
        marked := painted(room, "wall", 0.05, (1, 1), (1.3, 1.3), (1.6, 1)), Edit(strokes=lettering(marked))
    )
    assert (cleaned.cells == room.cells).all()


def test_each_place_of_the_flat_gets_a_room_of_its_own(flat):
    rooms = [shapely.Polygon(room.corners) for room in suggest_rooms(flat.grid)]
    homes = [[room.contains(shapely.Point(place.x, place.y)) for room in rooms].index(True) for place in flat.places]
    assert sorted(homes) == list(range(6))


@pytest.mark.parametrize("door", [0.6, 0.68, 0.8])
def test_the_check_reports_narrow_doors_and_places_without_room(door):
    places = Place("Near", 2.0, 2.0), Place("Far", 6.0, 3.0), Place("Corner", 0.2, 0.2)
    check = check_plan(replace(two_rooms(door, resolution=0.02), places=places), Chair(), Pose(2, 2, 0))
    found = {finding.place: finding for finding in check.findings}
    assert found.pop("Corner").kind == "no_room"
    if door > 0.73:
        assert not found and check.reachable_m2 > 0.95 * check.floor_m2
    else:
        assert found["Far"].kind == "too_narrow" and check.reachable_m2 == pytest.approx(15.8, abs=0.8)
        assert (found[None].width, found[None].short_by) == pytest.approx((door, 0.73 - door), abs=0.011)


def test_the_eraser_spares_imported_keep_out():
    cells = np.full((40, 40), FREE, np.uint8)
    cells[10:20, 10:20] = KEEP_OUT
    plan = edited(
        FloorPlan("a", cells, 0.1, Pose()), Edit(strokes=[{"paint": "floor", "width": 1, "points": [[1.5, 1.5]]}])
    )
    assert np.array_equal(plan.cells, cells)


def test_a_place_is_offered_no_move_into_another_room():
    cells = np.full((60, 120), OCCUPIED, np.uint8)
    cells[2:-2, 2:78] = cells[2:-2, 82:-2] = FREE
    plan = FloorPlan("a", cells, 0.05, Pose(), (Place("Shut off", 4.8, 1.5), Place("By the wall", 0.15, 1.5)))
    findings = check_plan(plan, Chair(), Pose(2, 1.5, 0)).findings
    assert [(finding.place, finding.nearest is None) for finding in findings] == [
        ("Shut off", True),
        ("By the wall", False),
    ]
