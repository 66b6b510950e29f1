import math
import string
from dataclasses import replace

import numpy as np
import pytest

from gazeway.geometry import Pose
from gazeway.perception.readings import CameraFrame, Scan
from gazeway.perception.reflectors import find_reflectors
from gazeway.perception.signs import find_signs
from gazeway.profile.chair import load_chair
from gazeway.simulation.simulator import Simulator
from gazeway.world.floor_plan import Reflector, Sign
from testbed.layouts import home

ROOM = home((-1, -4, 7, 4), solids=[(1, 2, 1.2, 4)])


def first(kind, chair, seed=0, **layers):
    simulator, readings = Simulator(replace(ROOM, **layers), load_chair(chair), Pose(), seed=seed), []
    for _ in range(3):
        readings += simulator.read()
        simulator.advance()
    return next(reading for reading in readings if isinstance(reading, kind))


@pytest.mark.parametrize(("x", "y", "slant"), [(1.6, 0.4, 0.0), (3.5, -1.3, 0.4)])
def test_every_letter_is_read_and_measured(x, y, slant):
    for seed, letter in enumerate(string.ascii_uppercase):
        (detection,) = find_signs(first(CameraFrame, "glenn", seed, signs=(Sign(letter, x, y, math.pi + slant),)))
        assert detection.letter == letter
        assert detection.range == pytest.approx(math.hypot(x - 0.05, y), rel=0.04)
        assert detection.bearing == pytest.approx(math.atan2(y, x - 0.05), abs=0.02)


def test_other_red_things_and_signs_that_are_cut_off_or_turned_away_are_not_read():
    picture = first(
        CameraFrame, "glenn", signs=(Sign("A", 2, 1.2, math.pi), Sign("B", 2, 0, 0), Sign("C", 2, -0.6, math.pi))
    )
    picture.depth[:, 400:] *= 2  # then C is of the wrong size
    picture.colour[300:380, 200:280], picture.depth[300:380, 200:280] = (200, 20, 20), 2.0
    assert find_signs(picture) == []


def test_reflectors_are_found_between_beams_but_not_behind_walls():
    marks = tuple(Reflector(*point) for point in ((3.4, 0.013), (5, -2.71), (1.6, 3.9)))
    found = find_reflectors(first(Scan, "genbase", reflectors=marks), 1.0)
    assert found[:, 0] == pytest.approx([math.hypot(4.6, 2.71), 3], abs=0.05)
    assert found[:, 1] == pytest.approx([math.atan2(-2.71, 4.6), 0.013 / 3], abs=0.003)


def test_a_wide_bright_surface_is_no_reflector():
    scan, intensities = first(Scan, "genbase"), np.zeros(361)
    intensities[170:190] = 1
    assert len(find_reflectors(replace(scan, ranges=np.full(361, 3.0), intensities=intensities), 1.0)) == 0
