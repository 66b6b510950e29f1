import json

import pytest

from gazeway.errors import GazewayError
from gazeway.geometry import Pose, Twist
from gazeway.profile.chair import Chair
from gazeway.simulation.contacts import Contacts
from gazeway.simulation.scenario import Scenario, load_scenario
from gazeway.simulation.simulator import Simulator
from support.command import gazeway
from support.maps import ROOT
from testbed.layouts import home


def test_the_example_runs_from_the_command_line(tmp_path):
    files = ["--trips", ROOT / "examples/trips.csv", "--scenario", ROOT / "examples/scenarios/busy-flat.toml"]
    gazeway("simulate", "--map", "flat", *files, "--out", tmp_path)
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


@pytest.mark.parametrize(
    ("speed", "scenario", "verdict"),
    [
        (0.3, {"objects": [{"at": (3, 2), "radius": 0.01}]}, (True, False, 0)),
        (0.3, {"people": [{"path": [(3, 2)]}]}, (False, True, 0)),
        (0.1, {"people": [{"path": [(1.5, 3.5), (1.5, 0.5)], "gives_way": False}]}, (False, False, 1)),
        (0.1, {"people": [{"path": [(3.5, 2), (1.5, 2)], "gives_way": False}]}, (False, True, 0)),
        (0.04, {"people": [{"path": [(2.35, 2)]}]}, (False, False, 1)),
        (0.0, {"people": [{"path": [(1.5, 3.5), (1.5, 0.5)], "gives_way": False}]}, (False, False, 1)),
        (0.0, {"people": [{"path": [(1.5, 3.5), (1.5, 0.5)]}]}, (False, False, 0)),
    ],
)
def test_contacts_are_seen_and_laid_at_the_right_door(speed, scenario, verdict):
    simulator = Simulator(home((0, 0, 9, 4)), Chair(), Pose(1.4, 2, 0))
    simulator.play(Scenario(**scenario))
    contacts = Contacts(Chair(), simulator.world)
    for _ in range(100):
        contacts.observe()
        contacts.note(Twist(speed, 0))
        simulator.drive.send(Twist(speed, 0), simulator.now)
        simulator.advance()
    assert (contacts.least_gap == 0, contacts.hit_someone, contacts.walked_into) == verdict


@pytest.mark.parametrize(
    ("twist", "person", "is_the_chairs"),
    [
        (Twist(0.4, 0), (0.86, 0), True),
        (Twist(0.4, 0), (-0.66, 0), False),
        (Twist(0.4, 0), (0.3, 0.54), False),
        (Twist(0, 0.2), (0.5, 0.54), True),
        (Twist(0, 0.2), (0.2, 0.54), False),
        (Twist(0, 0.2), (-0.4, -0.54), True),
        (Twist(0, -0.2), (0.5, 0.54), False),
    ],
)
def test_a_touch_goes_by_the_true_motion_of_the_touching_point_even_under_full_braking(twist, person, is_the_chairs):
    simulator = Simulator(home((-3, -3, 3, 3)), Chair(), Pose())
    simulator.play(Scenario(people=[{"path": [person]}]))
    simulator.world.twist, contacts = twist, Contacts(Chair(), simulator.world)
    contacts.note(Twist())
    contacts.observe()
    assert (contacts.hit_someone, contacts.walked_into) == (is_the_chairs, not is_the_chairs)


@pytest.mark.parametrize(
    ("speeds", "jolts"),
    [
        ([0.3, 0.25, 0.2, 0.15, 0.1, 0.05, 0], 1),
        ([-0.2, -0.125, -0.05, 0], 1),
        ([0.3, 0.26, 0.22, 0.18], 0),
        ([0.09, 0], 0),
        ([0.2, 0.3, 0.4], 0),
        ([0.4, 0.3, 0.31, 0.2], 2),
    ],
)
def test_each_hard_braking_is_one_jolt(speeds, jolts):
    contacts = Contacts(Chair(), Simulator(home((-3, -3, 3, 3)), Chair(), Pose()).world)
    for speed in speeds:
        contacts.note(Twist(speed, 0))
    assert contacts.jolts == jolts
