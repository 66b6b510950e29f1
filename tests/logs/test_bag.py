import math
import sqlite3
from contextlib import closing

import pytest

from gazeway.errors import GazewayError
from gazeway.geometry import Pose
from gazeway.logs.opening import open_log
from gazeway.logs.recording import LogOptions
from support.bags import Messages, save_bag
from support.drives import HALF_CIRCLE, assert_tracked, estimates_for, record, tour
from support.maps import DATA, needs_data

MOUNTING = Pose(0.2, 0.1, math.pi / 2)


def write_bag(folder, kind="db3", topics=("/scan", "/odom", "/tf_static"), upside_down=False, wheel_stamp=lambda t: t):
    make, entries = Messages(kind == "bag"), []
    for scan, odometry, *_ in record(
        tour()[:30], mounting=MOUNTING, angles=-HALF_CIRCLE if upside_down else HALF_CIRCLE
    ):
        t = scan.t
        entries += [
            ("/odom", t, make.odometry(wheel_stamp(t), odometry)),
            ("/tf", t, make.tf(t, "odom", "base_link", odometry)),
        ]
        entries += [(topic, t + 1e-4, make.scan(t, scan.ranges)) for topic in ("/scan", "/rear/scan")]
        if t == 100.4:
            entries.append(("/tf_static", t + 0.1, make.tf(0, "base_link", "mast", Pose(*MOUNTING[:2]))))
            entries.append(
                ("/tf_static", t + 0.1, make.tf(0, "mast", "laser", Pose(theta=MOUNTING.theta), math.pi * upside_down))
            )
    return save_bag(folder, kind, make, [entry for entry in entries if entry[0] in topics])


def assert_readable(path, choices=None):
    bag = open_log(path, choices)
    assert_tracked(estimates_for(bag.sweeps(), tour()[0]), tour()[:30])
    return bag.notes


@pytest.mark.parametrize("kind", ["bag", "db3", "mcap"])
@pytest.mark.parametrize("upside_down", [False, True])
def test_every_kind_of_bag_is_tracked_with_the_mounting_from_tf(tmp_path, kind, upside_down):
    assert assert_readable(write_bag(tmp_path, kind, upside_down=upside_down)) == []
    assert assert_readable(next(tmp_path.rglob(f"*.{kind}"))) == []


def test_odometry_is_read_from_tf_alone(tmp_path):
    assert assert_readable(write_bag(tmp_path, topics=("/scan", "/tf", "/tf_static"))) == []


@pytest.mark.parametrize("wheel_stamp", [lambda t: t - 5, lambda t: 0])
def test_wheels_with_another_clock_or_none_are_tracked_with_a_note(tmp_path, wheel_stamp):
    (note,) = assert_readable(write_bag(tmp_path, wheel_stamp=wheel_stamp))
    assert "stamps disagree" in note


def test_several_lasers_are_listed_and_one_can_be_chosen(tmp_path):
    path = write_bag(tmp_path, topics=("/scan", "/rear/scan", "/odom", "/tf_static"))
    with pytest.raises(GazewayError, match="--scan-topic one of: /rear/scan, /scan"):
        open_log(path)
    assert_readable(path, LogOptions(scan_topic="rear/scan"))


def test_without_tf_it_says_so_and_takes_a_mounting(tmp_path):
    path = write_bag(tmp_path, topics=("/scan", "/odom"))
    assert "--laser" in open_log(path).notes[0]
    assert assert_readable(path, LogOptions(mounting=MOUNTING)) == []


@pytest.mark.parametrize(("topics", "cause"), [(("/odom",), "its topics are: /odom"), (("/scan",), "no odometry")])
def test_a_missing_topic_is_named(tmp_path, topics, cause):
    with pytest.raises(GazewayError, match=cause):
        open_log(write_bag(tmp_path, topics=topics))


@pytest.mark.parametrize("kind", ["bag", "db3", "mcap"])
def test_a_bag_cut_short_gets_a_clear_error(tmp_path, kind):
    write_bag(tmp_path, kind)
    file = next(tmp_path.rglob(f"*.{kind}"))
    file.write_bytes(file.read_bytes()[:20_000])
    with pytest.raises(GazewayError, match="not a readable ROS bag"):
        open_log(file)


@needs_data
@pytest.mark.parametrize(("name", "count", "has_mounting"), [("ros1.bag", 102, False), ("ros2", 357, True)])
def test_every_scan_of_a_real_bag_is_read_and_a_missing_mounting_is_noted(name, count, has_mounting):
    bag = open_log(DATA / "bags" / name)
    assert len(list(bag.sweeps())) == count
    assert ["no tf joins" in note for note in bag.notes] == ([] if has_mounting else [True])


def test_a_damaged_last_message_and_odometry_that_ends_early_are_noted(tmp_path):
    write_bag(tmp_path, topics=("/scan", "/odom"))
    with closing(sqlite3.connect(next(tmp_path.rglob("*.db3")))) as database, database:
        database.execute("UPDATE messages SET data = x'0001' WHERE id = (SELECT max(id) FROM messages)")
        database.execute("DELETE FROM messages WHERE topic_id = 1 AND timestamp > 103e9")
    bag = open_log(tmp_path / "run", LogOptions(mounting=MOUNTING))
    assert len(list(bag.sweeps())) == 29
    assert ["no odometry" in bag.notes[0], "damaged" in bag.notes[1]] == [True, True]
