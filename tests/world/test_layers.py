"""Signal maps and wall lines."""

import numpy as np
import pytest
import shapely
from PIL import Image

from gazeway.errors import GazewayError
from gazeway.geometry import Pose
from gazeway.world.loading import load_map
from support.maps import save_ros_map
from testbed.layouts import home

FIRST, SECOND = "02:00:00:00:00:0a", "02:00:00:00:00:0b"
SURVEY = f"x,y,{FIRST},{SECOND}\n" + "".join(f"{x}.5,1.5,{-40 - 5 * x},{'' if x < 4 else -80}\n" for x in range(8))


@pytest.fixture
def map_file(tmp_path):
    return save_ros_map(home((0, 0, 8, 3)), tmp_path)


@pytest.mark.parametrize(
    "saved",
    [SURVEY.encode(), ("My survey\r\n\r\n" + SURVEY.upper().replace(",", ";").replace(".", ",")).encode("utf-16")],
    ids=["clean", "from a spreadsheet"],
)
def test_a_survey_beside_the_map_gives_signal_maps(map_file, saved):
    map_file.with_suffix(".survey.csv").write_bytes(saved)
    signals, spots = load_map(map_file).signals, np.array([[1.5, 1.5], [6, 1.5], [4, 9]])
    assert signals.addresses == (FIRST, SECOND)
    assert signals.at(FIRST, spots) == pytest.approx([-45, -67.5, np.nan], abs=2, nan_ok=True)
    assert signals.at(SECOND, spots[:2]) == pytest.approx([-100, -80], abs=3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y,kitchen\n1,1,-50\n", "named by an address"),
        (f"x,y,{FIRST}\n1,1,75\n", "must be in dBm"),
        ("x,y\n", "no rows"),
    ],
)
def test_a_bad_survey_is_named(map_file, text, cause):
    map_file.with_suffix(".survey.csv").write_text(text)
    with pytest.raises(GazewayError, match=cause):
        load_map(map_file)


def test_a_grey_picture_for_each_access_point_covers_the_map(map_file):
    (folder := map_file.with_suffix(".signals")).mkdir()
    grey = np.zeros((40, 90), np.uint8)
    grey[:20, :45] = 255
    Image.fromarray(grey).save(folder / "02_00_00_00_00_0A.PNG")
    assert load_map(map_file).signals.at(FIRST, np.array([[1, 2.5], [1, 0.5], [7, 2.5]])).tolist() == [-20, -100, -100]
    Image.fromarray(grey[:, :40]).save(folder / "02_00_00_00_00_0b.png")
    with pytest.raises(GazewayError, match="must cover the map"):
        load_map(map_file)


@pytest.mark.parametrize("angle", [0, 0.3, 2.2])
def test_walls_are_extracted_from_a_grid_at_any_angle(angle):
    lines = Pose(0, 0, -angle).transform(home((0, 0, 6, 4), angle=angle).wall_lines.reshape(-1, 2)).reshape(-1, 2, 2)
    assert shapely.distance(shapely.box(0, 0, 6, 4).exterior, shapely.points(lines.mean(axis=1))).max() < 0.006
    assert np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1).sum() == pytest.approx(20, abs=0.3)
    assert len(lines) <= 5
    ways, inward = lines[:, 1] - lines[:, 0], (3, 2) - lines[:, 0]
    assert (ways[:, 0] * inward[:, 1] > ways[:, 1] * inward[:, 0]).all(), "the floor is on the left"


def test_a_survey_in_millimetres_is_left_out_with_a_warning(map_file):
    map_file.with_suffix(".survey.csv").write_text(f"x,y,{FIRST}\n1500,1500,-50\n2500,1500,-60\n")
    plan = load_map(map_file)
    assert (plan.signals, "must be in metres" in plan.warnings[0]) == (None, True)
