import numpy as np
import pytest

from gazeway.geometry import Pose, Twist
from gazeway.perception.readings import Scan
from gazeway.profile.chair import Chair
from gazeway.simulation.contacts import Contacts
from gazeway.simulation.scenario import Scenario
from gazeway.simulation.simulator import Simulator
from testbed.layouts import home

OPEN = home((0, -3, 12, 3))
TWO_ROOMS = home((0, -2, 4, 2), (4, -0.45, 4.1, 0.45), (4.1, -2, 10, 2))
CORRIDOR = home((0, -0.6, 12, 0.6))


def staged(plan, **scenario):
    simulator = Simulator(plan, Chair(), Pose(2, 0, 0))
    simulator.play(Scenario(**scenario))
    return simulator


def pushed(simulator, twist, seconds):
    """Without the drive's flaws. Rows of the companion's x and y, the same about the chair, and their gap to it."""
    world, rows = simulator.world, []
    for _ in range(round(seconds / 0.05)):
        world.move_chair(twist, 0.05)
        world.advance(0.0, 0.05)
        spot = Pose(world.people[0].position.real, world.people[0].position.imag)
        rows.append((*spot[:2], *world.chair_pose.between(spot)[:2], world.gap_to_person(world.people[0].position)))
    return np.array(rows).T


@pytest.mark.parametrize(("side", "place"), [("behind", (-1.07, 0)), ("left", (0, 0.945)), ("right", (0, -0.945))])
def test_a_companion_keeps_their_place_on_swinging_legs_and_stands_when_the_chair_does(side, place):
    simulator, strides = staged(OPEN, companions=[{"side": side, "gap": 0.4}]), []
    (carer,) = simulator.world.people
    for _ in range(120):
        row = pushed(simulator, Twist(0.4, 0.03), 0.05)
        strides.append((carer.legs[0] - carer.legs[1]).real)
    assert row[2:, 0] == pytest.approx((*place, 0.4), abs=0.03)
    assert min(strides) < -0.1 and max(strides) > 0.1
    assert np.ptp(pushed(simulator, Twist(), 2)[:2, 10:], axis=1).max() == 0


def test_a_companion_falls_in_behind_at_a_door_and_steps_up_again():
    x, y, ahead, left, gap = pushed(staged(TWO_ROOMS, companions=[{"side": "left"}]), Twist(0.4, 0), 15)
    in_door = (x > 4) & (x < 4.1)
    assert in_door.any() and abs(y[in_door]).max() < 0.45 - 0.21 and ahead[in_door].max() < -0.8
    assert gap.min() > 0.15
    assert (ahead[-1], left[-1]) == pytest.approx((0, 0.845), abs=0.03)


def test_a_companion_goes_round_a_box():
    simulator = staged(OPEN, companions=[{"side": "left"}], objects=[{"at": (5, 0.85), "radius": 0.2}])
    x, y, ahead, _, _ = pushed(simulator, Twist(0.4, 0), 16)
    assert np.hypot(x - 5, y - 0.85).min() > 0.41 and abs(ahead[-1]) < 0.05


def test_a_companion_backs_away_from_a_chair_that_reverses_in_a_corridor():
    simulator = staged(CORRIDOR, companions=[{"side": "right"}], kidnaps=[{"to": (8, 0, 0)}])
    _, y, ahead, _, gap = pushed(simulator, Twist(-0.2, 0), 10)
    assert gap.min() > 0.25 and ahead.max() < 0 and abs(y).max() < 0.39


def test_a_companion_who_cannot_get_past_the_chair_leaves_its_way_free():
    simulator = staged(CORRIDOR, companions=[{}], kidnaps=[{"to": (8, 0, 0)}])
    simulator.world.chair_pose = Pose(7.8, 0, np.pi)
    assert pushed(simulator, Twist(), 6)[2, -1] > 2.5


def test_a_companion_is_carried_off_with_the_chair_and_relieved_by_the_next():
    simulator = staged(TWO_ROOMS, companions=[{}])
    simulator.play(Scenario(kidnaps=[{"to": (8, 1, 0)}]))
    assert simulator.truth.people == [pytest.approx(7.03 + 1j)]
    simulator.play(Scenario(companions=[{"gap": 0.5}]))
    assert simulator.truth.people == [pytest.approx(6.83 + 1j)]


def test_an_overhang_echoes_from_the_same_spot_of_a_moving_chair_while_it_is_there():
    simulator, near = staged(OPEN, overhangs=[{"at": (0.65, 0), "appears": 1, "vanishes": 3}]), {}
    for _ in range(80):
        for scan in simulator.read():
            if isinstance(scan, Scan) and scan.sensor == "front":
                near[round(scan.t, 2)] = np.median(scan.ranges[scan.ranges < 1].tolist() or [0])
        simulator.send(Twist(0.5, 0.3))
        simulator.advance()
    assert list(near.values()) == pytest.approx([0.295 * (1 <= t < 3) for t in near], abs=0.025)


@pytest.mark.parametrize("toes", [[], [{"box": (0.6, -0.05, 0.7, 0.05)}]])
def test_an_overhang_touches_as_the_chair_does(toes):
    simulator = staged(home((0, -3, 2.75, 3)), overhangs=toes, people=[{"path": [(2.91, 0)]}])
    simulator.world.twist, contacts = Twist(0.1, 0), Contacts(Chair(), simulator.world)
    contacts.observe()
    assert (contacts.least_gap, contacts.hit_someone) == (pytest.approx(0.05 if toes else 0.1), bool(toes))
