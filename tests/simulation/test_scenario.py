import json

import pytest

from gazeway.errors import GazewayError
from gazeway.profile.chair import Chair
from gazeway.simulation.scenario import load_scenario
from support.command import gazeway_in_process
from support.maps import ROOT


def test_the_example_scenario_runs_from_the_command_line_and_both_trips_arrive_without_contact(tmp_path):
    files = ["--trips", ROOT / "examples/trips.csv", "--scenario", ROOT / "examples/scenarios/busy-flat.toml"]
    gazeway_in_process("simulate", "--map", "flat", *files, "--out", tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["arrived"], summary["contacts"]) == (2, 0)
    assert summary["jolts"] == sum(trip["jolts"] for trip in summary["trips"])
    assert summary["trips"][0]["seconds"] > 45


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("objects = [{}]", "objects.1.: give one of box"),
        ("objects = [{box = [1, 1, 1, 2]}]", "no area"),
        ("people = [{path = [[0, 0]], speed = nan}]", "people.1..speed"),
        ("faults = [{kind = 'gremlin'}]", "laser_silent"),
        ("faults = [{kind = 'charger', time = 3, until = 2}]", "wrong order"),
        ("faults = [{kind = 'laser_nan', laser = 'top'}]", "choose from: front, rear"),
        ("objects = [{at = [1, 1], surface = 'shiny'}]", "'matt', 'dark', 'black' or 'glass'"),
        ("sills = [{box = [1, 1, 1, 2]}]", "no area"),
        ("overhangs = [{at = [4, 2]}]", "in the chair's frame"),
        ("companions = [{}, {side = 'behind'}]", "the same side"),
        ("dors = []", "dors: there is no such setting"),
    ],
)
def test_a_bad_scenario_names_the_cause(tmp_path, text, cause):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(GazewayError, match=cause):
        load_scenario(tmp_path / "a.toml").require_fit(Chair())


def test_a_trip_is_planned_on_the_map_and_judged_in_the_world(tmp_path):
    (tmp_path / "world.toml").write_text("based_on = 'flat'\nfurniture = [{box = [3.2, 1.9, 3.3, 2.0]}]")
    (tmp_path / "trips.csv").write_text("from_x,from_y,from_theta,to_x,to_y\n3,2,0,1.5,3.6\n")
    files = ["--world", "world.toml", "--trips", "trips.csv", "--out", "."]
    gazeway_in_process("simulate", "--map", "flat", "--known-start", *files, cwd=tmp_path)
    (trip,) = json.loads((tmp_path / "summary.json").read_text())["trips"]
    assert trip["contact"] and trip["outcome"] != "arrived"
