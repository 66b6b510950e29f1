import math
from dataclasses import replace

import numpy as np
import pytest

from gazeway.geometry import Pose, Twist
from gazeway.profile.chair import Chair
from gazeway.profile.sensors import Laser
from gazeway.simulation.materials import materials_of
from gazeway.simulation.scenario import Scenario
from gazeway.simulation.simulator import Simulator
from gazeway.world.grid import FREE
from gazeway.world.home_file import home_bytes, read_home
from gazeway.world.loading import load_map
from testbed.layouts import home

ROOM = home((0, -3, 6, 3))
AHEAD = 90  # the middle beam, of one for each degree


def looking(plan=ROOM, start=(1, 0, 0), laser=None, **scenario):
    laser = Laser(name="front", x=0, y=0, field_of_view=math.pi, beams=181, **laser or {})
    simulator = Simulator(plan, Chair(lasers=(laser,)), start)
    simulator.play(Scenario(**scenario))
    return simulator


def drive(simulator, twist, cycles):
    scans = []
    for _ in range(cycles):
        scans += simulator.sense()
        simulator.send(twist)
        simulator.advance()
    return scans


def ranges(simulator):
    return np.array([scan.ranges for scan in drive(simulator, Twist(), 200)])


@pytest.mark.parametrize("is_free", [False, True])
def test_no_echo_is_no_reading_unless_the_laser_can_tell(is_free):
    ahead = ranges(looking(laser={"max_range": 4, "no_echo_is_free": is_free}))[:, AHEAD]
    assert not np.isfinite(ahead).any()
    assert np.isinf(ahead).mean() > 0.9 if is_free else np.isnan(ahead).all()


@pytest.mark.parametrize("upside_down", [False, True])
def test_each_beam_is_cast_from_where_the_chair_then_was(upside_down):
    simulator = looking(laser={"noise": 0.001, "noise_per_metre": 0, "upside_down": upside_down}, start=Pose(3, 0, 0))
    scan = drive(simulator, Twist(0, 1.5), 42)[-1]
    assert (scan.ages[0], scan.ages[-1]) == pytest.approx((0.05, 0))

    def off_the_walls(ages):
        theta = simulator.pose.theta - simulator.world.twist.turn_rate * (simulator.now - scan.t + ages)
        ends = complex(*simulator.pose[:2]) - 3 + scan.ranges * np.exp(1j * (theta + scan.angles))
        return np.nanpercentile(np.abs(np.maximum(abs(ends.real), abs(ends.imag)) - 3), 90)

    assert off_the_walls(scan.ages) < 0.015 < 0.08 < off_the_walls(0)


def test_a_black_door_gives_no_echo_and_hides_the_wall_but_not_from_sound():
    simulator = looking(doors=[{"box": (3, -1, 3.05, 1), "surface": "black"}])
    assert np.isnan(ranges(simulator)[:, AHEAD - 20 : AHEAD + 20]).all()
    assert simulator.world.ranges(simulator.pose, np.zeros(1), 10.0) == pytest.approx([2])


def test_a_dark_surface_echoes_less_from_afar_and_at_a_glancing_angle():
    def share(corners):
        return np.isfinite(ranges(looking(objects=[{"corners": corners, "surface": "dark"}]))[:, AHEAD]).mean()

    near, far = (share([(x, -1), (x, 1), (x + 0.1, 0)]) for x in (2, 4))
    glancing = share([(1.7, -0.06), (3, 0.2), (3, -0.06)])
    assert (near, far, glancing) == pytest.approx((0.68, 0.2, 0.3), abs=0.1)


def test_glass_echoes_only_square_on():
    medians = np.nanmedian(ranges(looking(objects=[{"box": (3, -1, 3.01, 1), "surface": "glass"}])), axis=0)
    assert medians[[AHEAD, AHEAD + 10]] == pytest.approx([2, 5 / math.cos(math.radians(10))], abs=0.02)


@pytest.mark.parametrize(("trousers", "least", "most"), [("matt", 0.95, 1), ("dark", 0.4, 0.75), ("black", 0, 0)])
def test_trousers_decide_how_much_of_the_legs_is_seen(trousers, least, most):
    on_legs = np.nanmedian(ranges(looking(people=[{"path": [(2, 0)]}])), axis=0) < 1.5
    assert least <= (ranges(looking(people=[{"path": [(2, 0)], "trousers": trousers}]))[:, on_legs] < 6).mean() <= most


def test_an_edge_gives_mixed_pixels():
    seen = ranges(looking(objects=[{"box": (5.3, -0.5, 6, 0.5)}]))
    x = 1 + seen * np.cos(np.radians(np.arange(181) - AHEAD))
    in_mid_air = ((x > 5.4) & (x < 5.9))[:, AHEAD - 20 : AHEAD + 20]
    assert in_mid_air.any(axis=0).sum() == 2
    assert 0.2 < in_mid_air.sum(axis=1).mean() < 0.7


def test_a_wall_at_a_glancing_angle_gives_no_mixed_pixels():
    seen = ranges(looking(home((0, -1, 9, 0.1)), laser={"noise": 0.001, "noise_per_metre": 0}))[:, AHEAD + 2 :]
    assert np.nanmin(seen * np.sin(np.radians(np.arange(2, 91)))) > 0.094


def test_beams_strike_the_floor_while_the_wheels_stand_on_a_sill():
    hall = home((0, -1, 9, 1))
    level, tilted = (
        ranges(looking(hall, sills=sills))[:, AHEAD] for sills in ([], [{"box": (0.95, -1, 1.05, 1), "height": 0.02}])
    )
    assert (np.nanmedian(level), np.nanmedian(tilted)) == pytest.approx((8, 0.2 / (0.02 / 0.455)), abs=0.05)


def test_the_bundled_flat_keeps_its_black_television_when_stored(tmp_path):
    flat = load_map("flat")
    (tmp_path / "a.gazeway").write_bytes(home_bytes([flat]))
    for plan, is_black in ((read_home(tmp_path / "a.gazeway")[0], True), (replace(flat, name="Another"), False)):
        assert np.isnan(ranges(looking(plan, Pose(3, 2, -math.pi / 2)))[:, AHEAD]).all() == is_black


def test_furniture_that_is_erased_takes_its_finish_along():
    flat = load_map("flat")
    cells = flat.cells.copy()
    cells[4:24] = FREE
    assert [finish.surface for finish in materials_of(replace(flat, cells=cells)).finishes] == ["dark", "glass"]
