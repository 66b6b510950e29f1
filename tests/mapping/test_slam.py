import csv
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import KDTree

from benchmarks.calibrating import ROUND
from gazeway.geometry import Pose
from gazeway.mapping.mapper import Mapper
from gazeway.mapping.observation import ObservationSampler
from gazeway.mapping.slam import Slam
from gazeway.perception.percept import Perception
from gazeway.perception.view import View
from gazeway.profile.chair import CYCLE, Chair
from gazeway.profile.sensors import Wifi
from gazeway.simulation.simulator import Simulator
from gazeway.world.grid import OCCUPIED
from gazeway.world.loading import load_map
from gazeway.world.signals import surveyed_signals
from support.carmen import robotlaser
from support.command import gazeway_in_process
from support.drives import record, tour
from support.maps import DATA, needs_data
from testbed.layouts import home


def rigid_misses(poses, truth):
    ours, theirs = (np.array([complex(*pose[:2]) for pose in some]) for some in (poses, truth))
    ours, theirs = ours - ours.mean(), theirs - theirs.mean()
    return np.abs(ours * np.exp(1j * np.angle(np.vdot(ours, theirs))) - theirs)


def poses_in(path):
    with path.open() as file:
        return {int(row["scan"]): (float(row["x"]), float(row["y"])) for row in csv.DictReader(file)}


def test_a_loop_of_bare_corridors_is_closed():
    world = home(
        (0, 0, 24, 2), (22, 0, 24, 14), (0, 12, 24, 14), (0, 0, 2, 14), (3, -1, 4, 0), (5, 2, 5.6, 3), resolution=0.05
    )
    poses = [Pose(1, 1, 0)]
    for metres in (22, 12, 22, 12, 8):
        for step in [Pose(0.2)] * (5 * metres) + [Pose(theta=math.pi / 16)] * 8:
            poses.append(poses[-1].compose(step))
    mapper = Mapper()
    offsets = [mapper.add(View.of(*sweep)) for sweep in record(poses, world, reach=6)]
    mapper.finish()
    assert mapper.pose_of(offsets[10]).is_near(mapper.pose_of(offsets[10 + 5 * 68 + 32]), 0.04, 0.02)


def test_scan_matching_overrules_wheels_that_count_reversing_as_driving_ahead():
    poses = [Pose(3 + 0.5 * step, 4.95, 0) for step in (0, 1, 2, 3, 2, 1, 0, 1)]
    mapper = Mapper()
    offsets = [mapper.add(View.of(sweep.scan, Pose(0.5 * n))) for n, sweep in enumerate(record(poses))]
    assert rigid_misses([mapper.pose_of(offset) for offset in offsets], poses).max() < 0.03


def test_one_drive_gives_walls_reflectors_and_signals():
    spots = np.mgrid[-2:4, 0:11].reshape(2, -1).T.astype(float)
    world = replace(
        load_map("laboratory"), signals=surveyed_signals(("02:00:00:00:00:01",), spots, -40 - 4 * spots[:, 1:])
    )
    lasers = tuple(laser.model_copy(update={"reflector_intensity": 1000}) for laser in Chair().lasers)
    chair, start = Chair(lasers=lasers, wifi=Wifi()), Pose(1.3, 3.0, 1.57)
    simulator, perception, observer, slam = (
        Simulator(world, chair, start),
        Perception(),
        ObservationSampler(chair),
        Slam(start),
    )
    for twist, seconds in ROUND:
        for _ in range(round(seconds / CYCLE)):
            if observation := observer.of(perception.update(simulator.read(), simulator.now)):
                slam.add(observation)
            simulator.send(twist)
            simulator.advance()
    plan = slam.plan("Mapped")
    found, true = ([(one.x, one.y) for one in some.reflectors] for some in (plan, world))
    assert len(found) > 0.6 * len(true) and KDTree(true).query(found)[0].max() < 0.04
    ours, theirs = (some.grid.centres(some.grid.cells == OCCUPIED) for some in (plan, world))
    assert np.percentile(KDTree(theirs).query(ours)[0], 90) < 0.03
    assert plan.signals.at("02:00:00:00:00:01", np.array([[1.3, 4.0]])) == pytest.approx(-56, abs=6)


def test_the_command_writes_a_map_and_a_pose_for_each_scan(tmp_path):
    (tmp_path / "run.log").write_text("".join(map(robotlaser, record(tour()))))
    result = gazeway_in_process("map", "build", "run.log", "--out", "home.yaml", "--poses", "poses.csv", cwd=tmp_path)
    assert "stairs" in result.stdout and load_map(tmp_path / "home.yaml").square_metres(0) > 30
    assert rigid_misses(poses_in(tmp_path / "poses.csv").values(), tour()).max() < 0.03


@needs_data
def test_a_real_building_is_mapped_to_15_cm_rms(tmp_path):
    gazeway_in_process(
        "map", "build", DATA / "logs/csail/run.clf.gz", "--out", "a.yaml", "--poses", "a.csv", cwd=tmp_path
    )
    ours, reference = poses_in(tmp_path / "a.csv"), poses_in(DATA / "logs/csail/reference.csv")
    assert np.sqrt(np.mean(rigid_misses([ours[scan] for scan in reference], reference.values()) ** 2)) < 0.15
