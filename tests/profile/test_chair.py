import pytest

from gazeway.errors import GazewayError
from gazeway.profile.chair import Chair, load_chair
from support.maps import ROOT


def test_a_profile_changes_only_what_it_names(tmp_path):
    (tmp_path / "chair.toml").write_text("[limits]\nspeed = 0.3\n", encoding="utf-16")
    limits = load_chair(tmp_path / "chair.toml").limits
    assert (limits.speed, limits.turn_rate) == (0.3, 0.6)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[limits]\nsped = 0.3", r"limits\.sped: there is no such setting"),
        ("[limits]\nspeed = nan", r"limits\.speed"),
        ("[limits]\nspeed = 40", r"limits\.speed: .* 1\.5"),
        ("\nspeed 3", "line 2"),
        ("outline = [[1, 1], [2, 1], [2, 2]]", "drive axle"),
        ("outline = [[1, 1], [-1, -1], [1, -1], [-1, 1]]", "crossing"),
        ("[[lasers]]\nname = 'a'\nx = 0", r"lasers\[1\]\.y: this setting is missing"),
        ("a = " + "[" * 5000, "nested|not valid"),
    ],
    ids=range(8),
)
def test_a_bad_profile_names_its_fault(tmp_path, text, cause):
    (tmp_path / "chair.toml").write_text(text)
    with pytest.raises(GazewayError, match=cause):
        load_chair(tmp_path / "chair.toml")


def test_the_documented_profile_is_the_default_chair(tmp_path):
    (tmp_path / "chair.toml").write_text((ROOT / "docs/chair.md").read_text().split("```")[1].removeprefix("toml"))
    documented, default = load_chair(tmp_path / "chair.toml"), Chair(turn_to_locate=True)
    assert documented.model_dump(exclude={"lasers"}) == default.model_dump(exclude={"lasers"})
    for laser, usual in zip(documented.lasers, default.lasers, strict=True):
        assert laser.masked == usual.masked
        assert dict(laser, masked=None) == pytest.approx(dict(usual, masked=None), abs=1e-4)
