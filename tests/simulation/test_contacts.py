import pytest

from gazeway.geometry import Pose, Twist
from gazeway.profile.chair import Chair
from gazeway.simulation.contacts import Contacts
from gazeway.simulation.scenario import Scenario
from gazeway.simulation.simulator import Simulator
from testbed.layouts import home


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
def test_a_touch_is_put_down_to_the_chair_only_if_it_closed_the_gap_at_over_5_cm_a_second(speed, scenario, verdict):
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
