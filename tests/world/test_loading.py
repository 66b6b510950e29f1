import math

import numpy as np
import pytest
from PIL import Image

from gazeway.errors import GazewayError
from gazeway.geometry import Pose
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.grid import FREE, KEEP_OUT, OCCUPIED, UNKNOWN
from gazeway.world.loading import load_map
from support.maps import DATA, needs_data, save_ros_map
from testbed.layouts import home

ROOM = home((0, 0, 4, 3), solids=[(3, 2, 4, 3)], resolution=0.05)


def test_a_ros_map_comes_back_cell_for_cell_and_grey_205_stays_unknown(tmp_path):
    plan = load_map(save_ros_map(ROOM, tmp_path, free_thresh=0.25))
    assert np.array_equal(plan.cells, ROOM.cells)
    assert [plan.grid.at(*spot) for spot in [(1, 1), (3.5, 2.5), (3.5, 0.5), (-0.4, 1)]] == [
        FREE,
        OCCUPIED,
        FREE,
        UNKNOWN,
    ]


@pytest.mark.parametrize("mode", ["RGB", "RGBA", "P", "LA", "I;16"])
def test_every_kind_of_picture_gives_the_same_cells(tmp_path, mode):
    path = save_ros_map(ROOM, tmp_path, image="other.png")
    grey = Image.open(tmp_path / "home.pgm")
    (Image.fromarray(np.array(grey).astype(np.uint16) * 257) if mode == "I;16" else grey.convert(mode)).save(
        tmp_path / "other.png"
    )
    assert np.array_equal(load_map(path).cells, ROOM.cells)


@pytest.mark.parametrize(("greys", "changes"), [([1, 50, 255], {"negate": 1}), ([0, 255, 100], {"mode": "Raw"})])
def test_negated_and_raw_maps_give_the_same_cells(tmp_path, greys, changes):
    path = save_ros_map(ROOM, tmp_path, **changes)
    Image.fromarray(np.array(greys, np.uint8)[ROOM.cells[::-1]]).save(tmp_path / "home.pgm")
    assert np.array_equal(load_map(path).cells, ROOM.cells)


def test_a_stale_picture_path_falls_back_to_the_picture_beside_the_map(tmp_path):
    plan = load_map(save_ros_map(ROOM, tmp_path, image=r"C:\maps\HOME.PGM"))
    assert np.array_equal(plan.cells, ROOM.cells)
    assert "home.pgm beside the map" in plan.warnings[0]


@pytest.mark.parametrize("yaw", [0.7, math.pi / 2, 3.14, -2.0])
def test_a_turned_origin_turns_the_map(tmp_path, yaw):
    origin = Pose(5.0, -2.0, yaw)
    grid = load_map(save_ros_map(ROOM, tmp_path, origin=list(origin))).grid
    for x, y, cell in [(3.04, 2.04, OCCUPIED), (2.96, 2.5, FREE), (0.03, 0.03, FREE), (-0.03, 1, OCCUPIED)]:
        assert grid.at(*origin.compose(ROOM.origin.between(Pose(x, y)))[:2]) == cell


def test_the_papers_bitmap_has_black_walls_and_blue_keep_out(tmp_path):
    pixels = np.full((300, 400, 3), 255, np.uint8)
    pixels[:10], pixels[200:, 300:] = 0, (0, 0, 255)
    Image.fromarray(pixels).save(tmp_path / "laboratory.bmp")
    grid = load_map(tmp_path / "laboratory.bmp").grid
    assert [grid.at(1, 2.95), grid.at(3.5, 0.5), grid.at(1, 1)] == [OCCUPIED, KEEP_OUT, FREE]


def test_a_lone_unknown_cell_is_floor_but_a_patch_or_a_chair_leg_is_not():
    cells = np.full((40, 40), FREE, np.uint8)
    cells[10, 10], cells[20:23, 20:23], cells[30, 10], cells[30, 11] = UNKNOWN, UNKNOWN, OCCUPIED, UNKNOWN
    grid = FloorPlan("specks", cells, 0.05, Pose()).grid
    found = [grid.at(x, y) for x, y in [(0.52, 0.52), (1.07, 1.07), (0.52, 1.52), (0.57, 1.52)]]
    assert found == [FREE, UNKNOWN, OCCUPIED, UNKNOWN]


def test_the_laser_sees_only_the_flats_table_legs_and_not_its_stairs(flat):
    areas = {area.name: flat.grid.cells[flat.grid.covered_by(area.shape)] for area in flat.areas}
    assert set(areas["Stairs"]) == {KEEP_OUT}
    assert set(areas["Dining table"]) == {KEEP_OUT, OCCUPIED}
    assert (areas["Dining table"] == OCCUPIED).sum() * flat.resolution**2 == pytest.approx(4 * 0.05**2)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"image": "gone.pgm"}, "gone.pgm, which does not exist"),
        ({"image": "home.yaml"}, "not a PNG"),
        ({"resolution": ".nan"}, "resolution"),
        ({"resolution": 0}, "resolution"),
        ({"origin": "[0, 0]"}, "origin"),
        ({"origin": "[0, nan, 0]"}, "origin"),
        ({"origin": "[0, 0"}, "not valid YAML"),
        ({"free_thresh": 0}, "no floor"),
        ({"mode": "fancy"}, "mode"),
    ],
)
def test_a_broken_map_names_its_fault(tmp_path, changes, cause):
    with pytest.raises(GazewayError, match=cause):
        load_map(save_ros_map(ROOM, tmp_path, **changes))


@pytest.mark.parametrize(("data", "cause"), [(b"P5 90 90 255 abc", "cut short"), (b"P5 9000 9000 255 ", "too large")])
def test_a_broken_picture_names_its_fault(tmp_path, data, cause):
    path = save_ros_map(ROOM, tmp_path)
    (tmp_path / "home.pgm").write_bytes(data)
    with pytest.raises(GazewayError, match=cause):
        load_map(path)


@needs_data
@pytest.mark.parametrize(
    ("name", "floor"), [("flat", 81.6), ("bungalow", 89.9), ("office", 403.5), ("hospital", 1180.2)]
)
def test_real_homes_have_the_floor_that_the_judge_finds(name, floor):
    assert load_map(DATA / "homes" / name / "map.yaml").square_metres(FREE) == pytest.approx(floor, abs=0.1)


def test_the_flats_plan_is_the_flat_without_its_furniture(flat):
    bare = load_map("flat-plan")
    assert bare.places == flat.places and bare.grid.bounds == flat.grid.bounds
    assert bare.areas == tuple(area for area in flat.areas if area.kind != "furniture" and area.look != "table")
    assert not any(bare.grid.at(*area.shape.representative_point().coords[0]) == OCCUPIED for area in flat.areas)


def test_a_drawing_can_be_based_only_on_a_bundled_one(tmp_path):
    (tmp_path / "a.toml").write_text(f"based_on = '{tmp_path / 'a.toml'}'")
    with pytest.raises(GazewayError, match="based_on must be a bundled name"):
        load_map(tmp_path / "a.toml")
