import gzip
import math

import numpy as np
import pytest

from gazeway.errors import GazewayError
from gazeway.geometry import Pose
from gazeway.logs.opening import open_log
from support.carmen import flaser, robotlaser, words
from support.command import complaint, gazeway_in_process
from support.drives import assert_tracked, estimates_for, record, tour
from support.maps import DATA, needs_data

MOUNTING = Pose(0.3, -0.1, 0.5)


def read(tmp_path, content):
    (tmp_path / "run.log").write_bytes(content.encode() if isinstance(content, str) else content)
    log = open_log(tmp_path / "run.log")
    return list(log.sweeps()), log.notes


@pytest.fixture(scope="module")
def drive():
    return record(tour()[:30], mounting=MOUNTING)


@pytest.fixture(scope="module")
def text(drive):
    return "# a title\n\nPARAM robot_length 0.5\n" + "ODOM 0 0 0 0 0 0 0 host 0\n".join(map(flaser, drive))


@pytest.mark.parametrize(
    "saved",
    [
        str.encode,
        lambda text: gzip.compress(text.encode()),
        lambda text: text.encode("utf-16"),
        lambda text: text.lower().replace("\n", "\r\n").replace(" ", "\t").encode("utf-8-sig"),
        lambda text: text.replace(".", ",").rstrip().encode(),
    ],
)
def test_a_log_reads_alike_however_it_was_saved(tmp_path, drive, text, saved):
    sweeps, notes = read(tmp_path, saved(text))
    assert notes == []
    assert [sweep.scan.t for sweep in sweeps] == [sweep.scan.t for sweep in drive]
    assert sweeps[0].scan.mounting == pytest.approx(MOUNTING, abs=1e-4)
    assert_tracked(estimates_for(sweeps, tour()[0]), tour()[:30])


@pytest.mark.parametrize("ending", ["host {t}", "{t} host", "7 host 7", ""])
def test_a_log_is_tracked_though_times_are_missing_or_repeated_and_the_robots_pose_is_zero(tmp_path, ending):
    drive = record(tour()[:30], mounting=Pose(0.25))
    sweeps, _ = read(
        tmp_path, "PARAM robot_frontlaser_offset 0.25\n" + "".join(flaser(one, Pose(), ending) for one in drive)
    )
    assert_tracked(estimates_for(sweeps, tour()[0]), tour()[:30])


def test_a_log_is_tracked_though_its_times_are_out_of_order(tmp_path, drive):
    sweeps, _ = read(tmp_path, "".join(flaser(one, ending=f"{7 * n % 5} host 0") for n, one in enumerate(drive)))
    assert_tracked(estimates_for(sweeps, tour()[0]), tour()[:30])


@pytest.mark.parametrize("kinds", [[robotlaser], [robotlaser, flaser]])
def test_robotlaser_gives_the_fan_of_a_laser_that_is_upside_down_and_no_scan_counts_twice(tmp_path, kinds):
    drive = record(tour()[:30], mounting=MOUNTING, angles=np.radians(np.arange(135, -136, -1)))
    sweeps, _ = read(tmp_path, "".join(kind(sweep) for sweep in drive for kind in kinds))
    assert_tracked(estimates_for(sweeps, tour()[0]), tour()[:30])


@pytest.mark.parametrize(("count", "degrees"), [(180, 1), (181, 1), (360, 0.5), (361, 0.5)])
@pytest.mark.parametrize("no_echo", [8.183, 32.767, 81.9])
def test_the_beam_step_and_the_mark_for_no_echo_are_inferred(tmp_path, count, degrees, no_echo):
    ((scan, _),), _ = read(tmp_path, f"FLASER {count} {words(*[2] * (count - 5), *[no_echo] * 5)} 0 0 0 0 0 0 1 h 1\n")
    assert np.degrees(scan.angles[:2]) == pytest.approx([-90, -90 + degrees])
    assert 2 < scan.max_range <= no_echo


@pytest.mark.parametrize("lost", [22, 40, 500])
def test_a_log_cut_off_mid_line_keeps_its_whole_lines(tmp_path, text, lost):
    sweeps, (note,) = read(tmp_path, text[:-lost])
    assert len(sweeps) == 29
    assert "cut off" in note


def test_a_gzip_cut_short_is_read_as_far_as_it_goes(tmp_path, text):
    packed = gzip.compress(text.encode())
    sweeps, notes = read(tmp_path, packed[: len(packed) * 2 // 3])
    assert 15 < len(sweeps) < 25
    assert "gzip" in notes[-1]


def test_a_damaged_line_keeps_its_number(tmp_path, drive):
    lines = list(map(flaser, drive))
    lines[7] = lines[7][:300] + "\n"
    sweeps, (note,) = read(tmp_path, "".join(lines))
    assert "line 8" in note
    assert [len(sweep.scan.ranges) for sweep in sweeps[6:9]] == [181, 0, 181]
    assert_tracked(estimates_for(sweeps, tour()[0])[8:], tour()[8:30])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"x,y\n1,2\n", "no readable FLASER"),
        (b"\x1f\x8b junk", "gzip"),
        (b"a" * 2_000_000, "a line has over"),
    ],
    ids=range(4),
)
def test_what_is_no_log_says_why(tmp_path, content, cause):
    with pytest.raises(GazewayError, match=cause):
        read(tmp_path, content)


def test_the_command_writes_poses_tum_and_a_picture(tmp_path, text):
    (tmp_path / "run.clf").write_text(text)
    options = ["--map", "flat", "--out", "a/poses.csv", "--tum", "poses.txt", "--plot", "run.png"]
    assert gazeway_in_process("localize", "run.clf", *options, "--start", "3,2,-1.57", cwd=tmp_path).returncode == 0
    poses, truth = np.genfromtxt(tmp_path / "a/poses.csv", delimiter=",", names=True), tour()[29]
    assert poses.dtype.names == ("scan", "t", "x", "y", "theta", "localized")
    assert tuple(poses[-1]) == pytest.approx((29, 105.8, *truth, 1), abs=0.03)
    quaternion = (0, 0, math.sin(truth.theta / 2), math.cos(truth.theta / 2))
    assert np.loadtxt(tmp_path / "poses.txt")[-1] == pytest.approx((105.8, *truth[:2], 0, *quaternion), abs=0.03)
    assert (tmp_path / "run.png").stat().st_size > 5000
    assert "named twice" in complaint(
        gazeway_in_process("localize", "run.clf", "--map", "flat", "--out", "run.clf", cwd=tmp_path)
    )
    assert (tmp_path / "run.clf").read_text() == text


@needs_data
def test_the_first_third_of_a_real_recording_is_tracked_to_3_cm_in_the_median(tmp_path):
    folder = DATA / "logs" / "csail"
    start = (folder / "start.txt").read_text().strip()
    lines = gzip.decompress((folder / "run.clf.gz").read_bytes()).splitlines(keepends=True)
    (tmp_path / "run.clf").write_bytes(b"".join(lines[: len(lines) // 3]))
    gazeway_in_process(
        "localize", "run.clf", "--map", folder / "map.yaml", "--start", start, "--out", "a.csv", cwd=tmp_path
    )
    ours, truth = (
        np.genfromtxt(path, delimiter=",", names=True) for path in (tmp_path / "a.csv", folder / "reference.csv")
    )
    truth = truth[truth["scan"] < len(ours)]
    assert len(truth) > 50
    ours = ours[truth["scan"].astype(int)]
    errors = np.hypot(ours["x"] - truth["x"], ours["y"] - truth["y"])
    assert np.median(errors) < 0.03
    assert errors[ours["localized"] == 1].max() < 0.5
    assert ours["localized"].mean() > 0.98


def test_a_line_that_lacks_one_range_is_not_read_shifted(tmp_path, drive):
    lines = [flaser(sweep).split(" ") for sweep in drive]
    del lines[7][50]
    _, (note,) = read(tmp_path, "".join(map(" ".join, lines)))
    assert "line 8" in note


def test_a_field_of_view_is_taken_from_the_parameters_or_else_its_guess_is_noted(tmp_path):
    line = f"FLASER 541 {words(*[2] * 541)} 0 0 0 0 0 0 1 h 1\n"
    ((scan, _),), notes = read(
        tmp_path, f"PARAM laser_front_laser_fov 4.712\nPARAM laser_front_laser_resolution 0.5\n{line}"
    )
    assert (np.degrees(scan.angles[[0, -1]]), notes) == (pytest.approx([-135, 135], abs=0.1), [])
    assert "180 deg" in read(tmp_path, line)[1][0]
