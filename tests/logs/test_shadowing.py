import re
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.shadow import doubled
from gazeway.events import Event
from gazeway.geometry import Pose
from gazeway.logs.opening import open_log
from gazeway.logs.recording import LoggedScan
from gazeway.logs.shadowing import ShadowRun
from gazeway.profile.chair import Chair
from support.bags import Messages, save_bag
from support.carmen import flaser
from support.command import complaint, gazeway_in_process
from support.drives import FLAT, record, tour


@pytest.fixture(scope="module")
def sweeps():
    """Five scans a second, from 100 s on."""
    return record(tour())


def faults_in(sweeps):
    return list(ShadowRun(FLAT, Chair(), tour()[0]).faults(sweeps))


def changed(sweep, **changes):
    return LoggedScan(replace(sweep.scan, **changes), sweep.odometry)


def run(folder, sweeps, *arguments):
    (folder / "run.clf").write_text("".join(map(flaser, sweeps)))
    return gazeway_in_process("shadow", "run.clf", "--map", "flat", "--out", "faults.csv", *arguments, cwd=folder)


def test_a_healthy_drive_has_no_fault_and_finds_itself(tmp_path, sweeps):
    result = run(tmp_path, sweeps)
    assert (tmp_path / "faults.csv").read_text() == "t,metres,event\n"
    metres = float(re.match(r"0 faults in ([\d.]+) m, or 0.00 per 100 m", result.stdout)[1])
    assert metres == pytest.approx(1.03 * sum(map(Pose.distance_to, tour(), tour()[1:])), rel=0.02)


@pytest.mark.parametrize("side", [0, 1])
def test_a_doubled_count_is_one_episode_that_begins_within_two_seconds(tmp_path, sweeps, side):
    result = run(tmp_path, doubled(sweeps[:60], 106, side), "--start", ",".join(map(str, tour()[0])))
    ((t, metres, event),) = (row.split(",") for row in (tmp_path / "faults.csv").read_text().splitlines()[1:])
    assert 106 < float(t) <= 108 and 1 < float(metres) < 5 and event == "wheel_slipping"
    assert result.stdout.startswith("1 fault in")


@pytest.mark.parametrize("period", [0.1, 0.44])
def test_a_silent_laser_is_judged_by_the_logs_own_rate(sweeps, period):
    timed = [changed(sweep, t=period * index) for index, sweep in enumerate(sweeps[:80])]
    (fault,) = faults_in([sweep for index, sweep in enumerate(timed) if index not in (10, 30, 31, 32, 33)])
    assert fault.event is Event.LASER_SILENT and fault.t == pytest.approx(32 * period, abs=0.06)


@pytest.mark.parametrize("event", [Event.LASER_FROZEN, Event.LASER_BLIND])
def test_each_episode_of_a_bad_laser_gets_one_row(sweeps, event):
    spoiled = list(sweeps[:70])
    for index in (*range(10, 16), *range(50, 56)):
        ranges = spoiled[index - 1].scan.ranges
        spoiled[index] = changed(
            spoiled[index], ranges=ranges if event is Event.LASER_FROZEN else np.zeros_like(ranges)
        )
    assert [(round(t), event) for t, _, event in faults_in(spoiled)] == [(102, event), (110, event)]


def test_a_chair_that_is_carried_off_loses_its_pose(sweeps):
    jump = sweeps[29].odometry.compose(sweeps[-30].odometry.inverse())
    after = [
        LoggedScan(replace(one.scan, t=106 + 0.2 * n), jump.compose(one.odometry)) for n, one in enumerate(sweeps[-30:])
    ]
    assert [(t, event) for t, _, event in faults_in(sweeps[:30] + after)] == [(106, Event.POSE_LOST)]


def test_a_clock_that_is_set_back_and_a_counter_that_is_reset_are_no_fault(sweeps):
    later = [
        LoggedScan(replace(scan, t=scan.t - 50), Pose(40, 0, 1).compose(odometry)) for scan, odometry in sweeps[30:60]
    ]
    shadow = ShadowRun(FLAT, Chair(), tour()[0])
    assert list(shadow.faults(sweeps[:30] + later)) == [] and shadow.metres < 7


def test_a_bags_odometry_may_start_late_but_not_fall_silent(tmp_path, sweeps):
    make, entries = Messages(is_ros1=True), []
    for index, (scan, odometry) in enumerate([sweeps[0]] * 5 + sweeps[:50]):
        t, noise = 100 + 0.2 * index, 1e-3 * index
        if index >= 5 and index not in range(30, 38):
            entries.append(("/odom", t, make.odometry(t, odometry)))
        entries.append(("/scan", t + 0.01, make.scan(t, scan.ranges + noise * (index < 5))))
    first, *_ = faults_in(open_log(save_bag(tmp_path, "bag", make, entries)).sweeps())
    assert first.event is Event.ODOMETRY_SILENT and 106 < first.t < 107


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--start", "1,2"), "--start must be X,Y,THETA"),
        (("--start", "-90,0,0"), "outside the map"),
        (("--scan-topic", "/scan"), "not a ROS bag"),
        (("--out", "run.clf"), "named twice"),
    ],
)
def test_a_bad_option_is_named(tmp_path, sweeps, arguments, words):
    assert words in complaint(run(tmp_path, sweeps[:5], *arguments))


def test_a_log_that_shows_nothing_is_not_passed_as_healthy(tmp_path, sweeps):
    assert "different times" in complaint(run(tmp_path, [changed(sweep, t=0) for sweep in sweeps[:5]]))
    in_a_drum = [changed(sweep, ranges=7 + sweep.scan.ranges / 1000) for sweep in sweeps[:5]]
    assert "no trip could have begun" in complaint(run(tmp_path, in_a_drum))
    assert not (tmp_path / "faults.csv").exists()
