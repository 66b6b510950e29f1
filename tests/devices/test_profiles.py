import tomllib

import numpy as np
import pytest

from benchmarks.calibrating import calibration_errors, recorded_drive
from benchmarks.hardware import EXAMPLES
from gazeway.errors import GazewayError
from gazeway.geometry import Pose, Twist
from gazeway.logs.calibration import calibrate
from gazeway.perception.percept import Perception
from gazeway.perception.readings import Odometry, Scan
from gazeway.profile.chair import Chair, load_chair
from gazeway.simulation.simulator import Simulator
from gazeway.world.loading import load_map
from support.carmen import robotlaser
from support.command import gazeway


@pytest.mark.parametrize(
    ("name", "old", "new", "complaint"),
    [
        ("whill-cr2", "take_over =", "# ", "needs a take-over switch"),
        ("canopen", "take_over =", "# ", "needs a take-over switch"),
        ("canopen", "node = 2", "node = 1", "same node"),
        ("canopen", "baud =", "buad =", "buad"),
        ("whill-cr", 'port = "/dev/ttyACM0"', "", "port is missing"),
        ("whill-cr", "longest_delay = 0.4", "track_width = 49.6", "track_width"),
        ("whill-cr", "[drive]", "[limits]\nemergency_deceleration = 4\n[drive]", "brakes at 1.7"),
        ("canopen", "rate = 7.0", "no_echo_is_free = true", "too near"),
        ("can-board", '"speeds"', '"volts"', "needs a motor"),
    ],
)
def test_a_wrong_profile_names_its_key(tmp_path, name, old, new, complaint):
    (tmp_path / "chair.toml").write_text((EXAMPLES / f"{name}.toml").read_text().replace(old, new))
    with pytest.raises(GazewayError, match=complaint):
        load_chair(tmp_path / "chair.toml")


def test_calibration_recovers_the_hidden_errors():
    wheels, track, centimetres, degrees = calibration_errors(0)
    assert max(wheels, track) < 0.3 and centimetres < 1 and degrees < 0.3


def test_calibration_refuses_a_drive_without_turns():
    drives = recorded_drive(Simulator(load_map("laboratory"), Chair(), Pose(1.3, 3.0, 1.57)), rounds=1)
    with pytest.raises(GazewayError, match="turns on the spot"):
        calibrate(Chair(), {name: sweeps[:70] for name, sweeps in drives.items()})


def test_calibrate_prints_lines_of_a_profile_from_a_log(tmp_path):
    simulator = Simulator(load_map("laboratory"), Chair(), Pose(1.3, 3.0, 1.57))
    (tmp_path / "run.log").write_text("".join(map(robotlaser, recorded_drive(simulator, rounds=3)["front"][::2])))
    (tmp_path / "chair.toml").write_text("[drive]")
    result = gazeway("calibrate", tmp_path / "run.log", "--chair", tmp_path / "chair.toml")
    lines = tomllib.loads(result.stdout)
    assert list(lines["drive"].values()) == pytest.approx(simulator.wheels.tyres.truth, rel=0.005), result.stderr
    assert lines["lasers"][0]["x"] == pytest.approx(0.65, abs=0.01)


def test_a_sweep_on_the_move_is_brought_to_one_moment():
    twist, angles, ages = Twist(0.5, 0.6), np.linspace(-0.6, 0.6, 50), np.linspace(0.1, 0, 50)
    poses = [Pose().integrate(twist, 0.1 - age) for age in ages]
    ranges = np.array([(3 - pose.x) / np.cos(pose.theta + angle) for pose, angle in zip(poses, angles, strict=True)])
    odometry = [Odometry(t, Pose().integrate(twist, t), twist) for t in (0.0, 0.05, 0.1)]
    percept = Perception().update([*odometry, Scan(0.1, "laser", Pose(), angles, ranges, 10, ages=ages)], 0.1)
    assert poses[-1].transform(percept.view.points)[:, 0] == pytest.approx(3, abs=0.002)
