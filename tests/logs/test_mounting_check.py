import math
from dataclasses import replace

import numpy as np
import pytest

from gazeway.geometry import Pose
from gazeway.logs.mounting_check import MountingCheck
from gazeway.logs.recording import LoggedScan
from gazeway.mapping.observation import Observation
from gazeway.perception.view import View
from gazeway.profile.chair import Chair
from gazeway_server.setup import slam_jobs
from support.carmen import robotlaser
from support.command import complaint, gazeway_in_process
from support.drives import HALF_CIRCLE, record, tour

BACKWARDS = Pose(-0.3, 0, math.pi)
STRAIGHT = [Pose(3 + 0.1 * step, 4.95, 0) for step in range(16)]


def misdescribed(poses, mounting, is_upside_down=False):
    """The sweeps of a laser that is logged as upright and on the axle."""
    sweeps = record(poses, mounting=mounting, angles=-HALF_CIRCLE if is_upside_down else HALF_CIRCLE)
    return [LoggedScan(replace(scan, mounting=Pose(), angles=HALF_CIRCLE), odometry) for scan, odometry in sweeps]


def disagreement_of(sweeps):
    check = MountingCheck(Pose())
    for sweep in sweeps:
        check.add(*sweep)
    return check.disagreement()


def run(command, folder, sweeps, start, *options):
    (folder / "run.log").write_text("".join(map(robotlaser, sweeps)))
    where = "--map", "flat", "--start", ",".join(map(str, start))
    return gazeway_in_process(command, "run.log", *where, "--out", "out.csv", *options, cwd=folder)


def rows_in(folder):
    return np.loadtxt(folder / "out.csv", delimiter=",", skiprows=1)


@pytest.mark.parametrize(
    ("mounting", "is_upside_down"),
    [(BACKWARDS, False), (Pose(0.2, 0.2, math.pi / 2), False), (Pose(0.5), False), (Pose(0.3, -0.2, -0.8), True)],
)
def test_the_mounting_that_fits_is_found(mounting, is_upside_down):
    fitting = disagreement_of(misdescribed(tour(), mounting, is_upside_down)).fitting
    assert fitting.pose.is_near(mounting, 0.03, 0.02) and fitting.is_mirrored == is_upside_down


def test_wheels_that_count_reversing_as_driving_ahead_do_not_turn_the_laser_round():
    back = [tour()[0].compose(Pose(0.1 * step)) for step in range(9, 0, -1)]
    sweeps = record(back + tour())
    start = sweeps[len(back)].odometry
    sweeps[: len(back)] = [LoggedScan(one.scan, start.compose(Pose(0.1 * (n - 9)))) for n, one in enumerate(sweeps[:9])]
    assert disagreement_of(sweeps) is None


def test_localize_uses_the_mounting_that_fits_and_says_so(tmp_path):
    result = run("localize", tmp_path, misdescribed(tour(), BACKWARDS), tour()[0])
    assert "the laser and the wheels disagree" in result.stderr and "that mounting is used" in result.stderr
    rows = rows_in(tmp_path)
    assert rows[:, 5].all()
    assert all(Pose.of(row[2:5]).is_near(pose, 0.06, 0.04) for row, pose in zip(rows, tour(), strict=True))


def test_a_laser_can_be_said_to_be_upside_down(tmp_path):
    result = run("localize", tmp_path, misdescribed(tour()[:30], Pose(), True), tour()[0], "--upside-down")
    assert "disagree" not in result.stderr
    assert rows_in(tmp_path)[-1, 5] and Pose.of(rows_in(tmp_path)[-1, 2:5]).is_near(tour()[29], 0.05, 0.03)


def test_a_stated_mounting_is_kept_but_gives_no_pose_with_a_wrong_heading(tmp_path):
    result = run(
        "localize", tmp_path, misdescribed(tour(), BACKWARDS), tour()[0].compose(BACKWARDS), "--laser", "0,0,0"
    )
    assert "the options given are used" in result.stderr and not rows_in(tmp_path)[:, 5].any()


def test_a_drive_without_turns_tells_only_the_heading(tmp_path):
    sweeps = misdescribed(STRAIGHT, Pose(theta=math.pi / 2))
    assert disagreement_of(sweeps) == (None, True, pytest.approx(math.pi / 2, abs=0.05))
    assert "try --laser X,Y,1." in complaint(run("shadow", tmp_path, sweeps, STRAIGHT[0]))


def test_a_mapping_drive_warns_of_a_wrong_profile(monkeypatch):
    monkeypatch.setattr(slam_jobs, "_sessions", [])
    monkeypatch.setattr(slam_jobs, "_mounting_checks", {})
    sweeps = misdescribed(tour(), Pose(theta=math.pi / 2))
    observations = [Observation(View.of(*sweep), np.empty((0, 2)), scans=[sweep]) for sweep in sweeps]
    partial_map = slam_jobs.add_observations(observations, None, Chair().outline, may_begin=True)
    for warnings in (partial_map.warnings, slam_jobs.finish_map("Home")[0].warnings):
        assert "the laser 'laser' and the wheels disagree" in warnings[0] and "theta = 1.5" in warnings[0]
