import json
import math
import subprocess

import numpy as np
import pytest

from gazeway.geometry import Pose, Twist
from gazeway.perception.readings import Odometry, Scan
from gazeway.pipe.lock_step import LONGEST_LINE, LockStep
from gazeway.profile.chair import Chair
from gazeway.simulation.simulator import Simulator
from support.maps import save_ros_map
from testbed.forking import GAZEWAY
from testbed.layouts import home

HALL = home((0, 0, 7, 3), (0, 3, 2, 4))
START, GO = Pose(1, 1.5, 0), {"order": "go", "x": 4, "y": 2, "theta": 1}


class Robot:
    """Another program at the other end of the pipe."""

    def __init__(self, ask):
        self.simulator, self._ask = Simulator(HALL, Chair(), START), ask
        for _ in range(8):
            self.cycle()

    def cycle(self, *orders, spoil=json.dumps):
        message = {"t": self.simulator.now, "scans": [], "orders": [*orders, {"order": "heartbeat"}]}
        for reading in self.simulator.read():
            if isinstance(reading, Odometry):
                message["odometry"] = {"t": reading.t, **reading.pose._asdict(), **reading.twist._asdict()}
            elif isinstance(reading, Scan):
                ranges = [value if math.isfinite(value) else None for value in reading.ranges.tolist()]
                sweep = float(reading.ages.max())
                message["scans"].append({"laser": reading.sensor, "t": reading.t, "sweep": sweep, "ranges": ranges})
        answer = self._ask(spoil(message).encode() + b"\n")
        self.simulator.send(Twist(answer["speed"], answer["turn_rate"]))
        self.simulator.advance()
        return answer


def in_process():
    lock_step = LockStep(HALL, Chair())
    return Robot(lambda line: json.loads(json.dumps(lock_step.answer(line), allow_nan=False)))


def test_the_command_drives_another_simulator_to_its_goal(tmp_path):
    command = [*GAZEWAY, "pipe", "--map", save_ros_map(HALL, tmp_path)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as process:
        robot = Robot(lambda line: process.stdin.write(line) and json.loads(process.stdout.readline()))
        answers = [robot.cycle(GO), *(robot.cycle() for _ in range(300))]
    assert process.returncode == 0
    assert [answer["outcome"] for answer in answers if answer["outcome"]] == ["arrived"]
    assert set(answers[-1]) == {"speed", "turn_rate", "status", "localized", "pose", "events", "outcome"}
    assert robot.simulator.pose.is_near(Pose(4, 2, 1), 0.05, 0.03)
    assert Pose(**answers[-1]["pose"]).is_near(robot.simulator.pose, 0.03, 0.02)


def test_without_a_map_it_answers_every_line_and_then_fails_for_the_bad_ones():
    lines = b'\xef\xbb\xbf{"t": 0}\r\n{"t": "soon"}\n' + b"x" * (2 * LONGEST_LINE + 5) + b'\n\xff\n{"t": 1}'
    result = subprocess.run([*GAZEWAY, "pipe"], input=lines, capture_output=True, check=False)
    errors = [json.loads(line).get("error", "")[:7] for line in result.stdout.splitlines()]
    assert errors == ["", "line 2:", "line 3:", "line 4:", ""]
    assert result.returncode == 1
    assert result.stderr.decode().endswith("line 2: t: input should be a valid number (the first of 3 bad lines)\n")


def changed(**changes):
    return lambda message: json.dumps(message | changes)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda message: json.dumps(message)[:-9], "invalid JSON"),
        (lambda _: "[" * 100_000, "invalid JSON"),
        (lambda _: "{}", "t: this key is missing"),
        (changed(t=0), "t: 0.0 is not later"),
        (changed(t=1e10), "more than 60 s after"),
        (changed(gyro={"t": 99, "angle": 0}), "gyro.t: 99.0 lies after"),
        (changed(t=math.nan), "t: input should be a finite number"),
        (changed(oders=[{"order": "stop"}]), "oders: there is no such key"),
        (changed(orders=[{"order": "fly"}]), "orders[1]"),
        (changed(orders=[{"order": "go", "x": 1}]), "orders[1].go.y"),
        (changed(odometry={"t": 0}), "odometry.x"),
        (changed(scans=[{"laser": "side", "t": 0, "ranges": [1, 1]}]), "no laser named 'side'; it has front, rear"),
        (changed(scans=[{"laser": "rear", "t": 0, "ranges": [1, "far"]}]), "scans[1].ranges[2]"),
        (changed(depths=[{"camera": "ahead", "t": 0, "millimetres": ""}]), "no depth camera named 'ahead'"),
    ],
)
def test_a_bad_line_is_named_by_its_number_and_fault(spoil, cause):
    error = in_process().cycle(spoil=spoil)["error"]
    assert error.startswith("line 9: ") and cause in error


@pytest.mark.parametrize(
    "spoil",
    [
        lambda message: json.dumps(message)[:-9],
        changed(t=0),
        changed(t=1e10),
        changed(scans=[{"laser": "side", "t": 0, "ranges": [1, 1]}]),
    ],
    ids=["cut short", "too early", "too late", "unknown laser"],
)
def test_a_bad_line_ends_the_trip_and_nothing_moves_until_it_is_asked_again(spoil):
    robot = in_process()
    assert [robot.cycle(GO), *(robot.cycle() for _ in range(25))][-1]["speed"] > 0.2
    answer = robot.cycle(spoil=spoil)
    later = [robot.cycle() for _ in range(40)]
    assert [one["outcome"] for one in (answer, *later) if one["outcome"]] == ["bad_input"]
    assert not np.any([(one["speed"], one["turn_rate"]) for one in (answer, *later)])
    assert [robot.cycle(GO), *(robot.cycle() for _ in range(10))][-1]["speed"] > 0


def test_a_go_right_after_a_bad_line_is_obeyed():
    robot = in_process()
    assert "error" in robot.cycle(spoil=lambda _: "")
    assert [robot.cycle(GO), *(robot.cycle() for _ in range(10))][-1]["speed"] > 0


def test_a_refusal_and_a_stop_are_outcomes_of_one_cycle():
    robot = in_process()
    orders = [{"order": "go", "x": 50, "y": 1}, GO, {"order": "stop"}, {"order": "heartbeat"}]
    assert [robot.cycle(order)["outcome"] for order in orders] == ["off_map", None, "stopped", None]
