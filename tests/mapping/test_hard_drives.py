"""Two rooms with a doorway 0.9 m wide at x = 5, and a drive through it on which one thing is amiss."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from gazeway.geometry import Pose
from gazeway.logs.recording import LoggedScan
from gazeway.mapping.glass import find_panes
from gazeway.mapping.observation import Observation, ObservationSampler
from gazeway.mapping.occupancy import PosedScan
from gazeway.mapping.slam import Slam
from gazeway.perception.percept import Perception
from gazeway.perception.view import View
from gazeway.profile.chair import Chair
from gazeway.world.grid import FREE, KEEP_OUT, OCCUPIED, UNKNOWN, Grid
from gazeway.world.loading import load_map
from support.carmen import robotlaser
from support.command import gazeway_in_process
from support.drives import record
from testbed.layouts import home

ROOMS = home((0, 0, 5, 6), (5.1, 0.5, 9, 6), (5, 2.5, 5.1, 3.4))
SHUT = home((0, 0, 5, 6), (5.1, 0.5, 9, 6))
HALL = home((0, 0, 5.1, 6), (5.1, 0.5, 9, 6))
FAN = np.radians(np.arange(-135, 136, 1.5))
AHEAD, LEFT = Pose(0.11), Pose(theta=math.pi / 20)


@cache
def drive():
    poses = [Pose(1.5, 1.3, 0)]
    for step in [AHEAD] * 18 + [LEFT] * 10 + [AHEAD] * 15 + [LEFT.inverse()] * 10 + [AHEAD] * 32:
        poses.append(poses[-1].compose(step))
    return poses


def sweeps_in(world, reach=10.0):
    return record(drive(), world, angles=FAN, reach=reach)


def with_ranges(sweep, ranges):
    return LoggedScan(replace(sweep.scan, ranges=ranges), sweep.odometry)


def mapped(sweeps, outline=None):
    """The plan, and the metres by which the worst pose is off."""
    slam = Slam(drive()[0], outline)
    offsets = [slam.add(Observation(View.of(*one), np.empty((0, 2)), (), one.has_odometry)) for one in sweeps]
    plan = slam.plan("Mapped")
    return plan, max(slam.pose_of(offset).distance_to(pose) for offset, pose in zip(offsets, drive(), strict=False))


def cells_in(plan, left, bottom, right, top):
    return {plan.grid.at(x, y) for x in np.arange(left, right, 0.02) for y in np.arange(bottom, top, 0.02)}


def before_a_pane(slant, is_there=lambda index: True):
    """The hall's sweeps, with a flat thing from (4.5, 1.2) to (4.5, 2.2) that echoes up to a slant."""
    for index, (sweep, pose) in enumerate(zip(sweeps_in(HALL), drive(), strict=True)):
        headings = pose.theta + FAN
        metres = (4.5 - pose.x) / np.cos(headings)
        is_aimed = (metres > 0) & (np.abs(pose.y + metres * np.sin(headings) - 1.7) < 0.5)
        echoes = is_aimed & (np.abs(np.sin(headings)) < math.sin(slant)) & is_there(index)
        yield with_ranges(sweep, np.where(echoes, metres, sweep.scan.ranges))


@pytest.mark.parametrize("moment", [4, 9, 24, 60])
def test_odometry_may_be_reset(moment):
    sweeps = sweeps_in(ROOMS)
    sweeps[moment:] = [LoggedScan(scan, sweeps[moment].odometry.between(pose)) for scan, pose in sweeps[moment:]]
    plan, miss = mapped(sweeps)
    assert miss < 0.03 and not plan.warnings


def test_odometry_may_start_after_the_chair_has():
    sweeps = sweeps_in(ROOMS)
    sweeps[:35] = [LoggedScan(sweep.scan, Pose(), has_odometry=False) for sweep in sweeps[:35]]
    plan, miss = mapped(sweeps)
    assert miss < 0.03 and not plan.warnings


def test_a_live_chair_is_observed_while_its_wheels_are_silent():
    perception, sampler = Perception(), ObservationSampler(Chair())
    scans = [replace(sweep.scan, sensor="front") for sweep in sweeps_in(ROOMS)[:10]]
    observations = [sampler.of(perception.update([scan], scan.t)) for scan in scans]
    assert [observation.has_odometry for observation in observations] == [False] * 10


def test_a_stretch_without_wheels_or_echoes_gets_a_warning():
    sweeps = sweeps_in(ROOMS)
    sweeps[8:11] = [LoggedScan(replace(scan, ranges=0 * FAN), pose, has_odometry=False) for scan, pose in sweeps[8:11]]
    assert "neither the wheels nor the laser" in mapped(sweeps)[0].warnings[0]


def test_a_door_that_was_opened_on_the_way_is_floor_from_jamb_to_jamb():
    plan, _ = mapped(sweeps_in(SHUT)[:64] + sweeps_in(ROOMS)[64:])
    assert cells_in(plan, 4.9, 2.55, 5.2, 3.36) == {FREE}
    assert all(OCCUPIED in cells_in(plan, 4.96, y, 5.1, y + 0.05) for y in (1.8, 2.1, 2.42, 3.43, 3.8, 4.1))


def test_a_short_laser_shows_floor_where_nothing_echoes_but_not_beyond_walls():
    plan, _ = mapped(sweeps_in(ROOMS, reach=2.0))
    assert cells_in(plan, 2.2, 1.9, 2.8, 2.4) == cells_in(plan, 5.5, 2.2, 7, 3.7) == {FREE}
    assert cells_in(plan, 2, -0.3, 3, -0.15) == {UNKNOWN}


def test_floor_that_was_driven_over_is_floor_though_no_beam_has_shown_it():
    sweeps = [with_ranges(one, np.where(one.scan.ranges < 2, one.scan.ranges, np.nan)) for one in sweeps_in(ROOMS)]
    plan, _ = mapped(sweeps)
    assert cells_in(plan, 5.5, 2.7, 7.2, 3.25) == {FREE} and plan.grid.at(2, 2.6) == UNKNOWN


@pytest.mark.parametrize("degrees", [3, 12])
def test_glass_is_kept_out_of_where_it_echoed(degrees):
    plan, _ = mapped(before_a_pane(math.radians(degrees)))
    assert all(cells_in(plan, 4.45, y, 4.56, y + 0.01) - {FREE} for y in np.arange(1.35, 2.1, 0.05))
    assert cells_in(plan, 4.4, 2.3, 4.6, 5) == {FREE} and "glass" in plan.warnings[0]


def test_glass_is_found_close_beside_a_laser_that_is_far_from_the_axle():
    grid, laser, scans = Grid(np.zeros((200, 200), np.uint8), 0.025, 0, 0), 1.5j, []
    for x in np.arange(2, 2.7, 0.05):
        sideways = np.linspace(-0.5, 0.5, 41)
        ends = laser + (sideways + 1j) * np.where(np.abs(sideways) < 0.11, 0.2, 1.0)
        rays = np.c_[np.full(len(ends), laser), ends].view(np.float64)
        scans.append(PosedScan(Pose(x, 1), rays, np.empty((0, 4))))
    assert any(abs((pane.start + pane.end) / 2 - (2.33 + 2.7j)) < 0.05 for pane in find_panes(grid, scans))


def test_a_flat_thing_that_was_taken_away_is_no_glass():
    plan, _ = mapped(before_a_pane(math.pi / 2, is_there=lambda index: index < 4))
    assert not (plan.cells == KEEP_OUT).any() and not plan.warnings


def with_knees(sweeps):
    return [with_ranges(one, np.where(np.abs(FAN - 0.3) < 0.25, 0.5, one.scan.ranges)) for one in sweeps]


def test_what_turns_along_with_the_chair_leaves_no_trail():
    plan, miss = mapped(with_knees(sweeps_in(ROOMS)))
    assert miss < 0.03 and cells_in(plan, 5.3, 2.5, 7.6, 3.5) == {FREE}


def test_with_a_profile_the_body_is_left_out_from_the_first_scan(tmp_path):
    (tmp_path / "run.log").write_text("".join(map(robotlaser, with_knees(sweeps_in(ROOMS)[:12]))))
    (tmp_path / "chair.toml").write_text("turn_to_locate = false")
    walls = []
    for chair in ((), ("--chair", "chair.toml")):
        gazeway_in_process("map", "build", "run.log", "--out", "home.yaml", *chair, cwd=tmp_path)
        walls.append(OCCUPIED in cells_in(load_map(tmp_path / "home.yaml"), 0, -0.4, 2.2, 0.4))
    assert walls == [True, False]


def test_a_map_that_the_scans_contradict_gets_a_warning():
    sweeps = sweeps_in(ROOMS)
    carried = [
        LoggedScan(scan, sweeps[15].odometry.compose(sweeps[40].odometry.between(at))) for scan, at in sweeps[40:]
    ]
    assert "fit the map poorly" in mapped(sweeps[:15] + carried)[0].warnings[0]
