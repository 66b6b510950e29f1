import pytest

from gazeway.errors import GazewayError
from gazeway.profile.chair import load_chair
from support.maps import ROOT

EXAMPLES = ROOT / "examples/hardware"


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
