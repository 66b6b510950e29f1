import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from gazeway.world.distance import distances_to
from gazeway.world.rays import cast_fan, ray_map
from testbed.layouts import home

LEG = (3.0, 2.0, 3.05, 2.05)
ROOM = home((0, 0, 6, 4), solids=[LEG], resolution=0.05)


@given(st.floats(0.11, 2.9), st.floats(0.11, 3.9), st.floats(-math.pi, math.pi), st.booleans())
def test_a_ray_ends_exactly_on_the_first_face(x, y, heading, at_the_leg):
    heading = math.atan2(2.03 - y, 3.02 - x) if at_the_leg else heading
    ray = shapely.LineString([(x, y), (x + 9 * math.cos(heading), y + 9 * math.sin(heading))])
    faces = (shapely.box(0, 0, 6, 4) - shapely.box(*LEG)).boundary
    (cast,) = cast_fan(ray_map(ROOM.grid), x, y, np.array([heading]), 9.0)
    assert cast == pytest.approx(shapely.Point(x, y).distance(ray & faces), abs=1e-4)


def test_a_wall_beyond_reach_gives_no_echo():
    assert cast_fan(ray_map(ROOM.grid), 1.0, 1.0, np.array([0.0]), 4.0)[0] == math.inf


def test_distances_show_no_seams_between_tiles():
    marked = np.random.default_rng(0).random((700, 1100)) < 0.0003
    whole = np.minimum(ndimage.distance_transform_edt(~marked) * 0.05, 1.5)
    assert np.abs(distances_to(marked, 0.05, 1.5) - whole).max() < 1e-5
