import pytest

from benchmarks.calibrating import calibration_errors, recorded_drive
from benchmarks.hardware import EXAMPLES
from gazeway.chair import Chair, load_chair
from gazeway.errors import GazewayError
from gazeway.geometry import Pose
from gazeway.logs.calibration import calibrate
from gazeway.simulation.simulator import Simulator
from gazeway.world.loading import load_map


@pytest.mark.parametrize(
    ("name", "old", "new", "complaint"),
    [
        ("whill-cr2", "take_over =", "# ", "needs a take-over switch"),
        ("canopen", "take_over =", "# ", "needs a take-over switch"),
        ("canopen", "node = 2", "node = 1", "same node"),
        ("canopen", "baud =", "buad =", "buad"),
        ("whill-cr", 'port = "/dev/ttyACM0"', "", "port is missing"),
        ("whill-cr", "track_width = 0.496", "track_width = 49.6", "track_width"),
        ("whill-cr", "[drive]", "[limits]\nemergency_deceleration = 4\n[drive]", "brakes at 1.7"),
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
