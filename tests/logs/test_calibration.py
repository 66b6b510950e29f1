import tomllib

import pytest

from benchmarks.calibrating import calibration_errors, recorded_drive
from gazeway.errors import GazewayError
from gazeway.geometry import Pose
from gazeway.logs.calibration import calibrate
from gazeway.profile.chair import Chair
from gazeway.simulation.simulator import Simulator
from gazeway.world.loading import load_map
from support.carmen import robotlaser
from support.command import gazeway_in_process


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
    result = gazeway_in_process("calibrate", tmp_path / "run.log", "--chair", tmp_path / "chair.toml")
    lines = tomllib.loads(result.stdout)
    assert list(lines["drive"].values()) == pytest.approx(simulator.wheels.tyres.truth, rel=0.005), result.stderr
    assert lines["lasers"][0]["x"] == pytest.approx(0.65, abs=0.01)
