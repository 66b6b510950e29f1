import pytest

from gazeway.events import Event
from gazeway.geometry import Goal, Pose, Twist
from gazeway.navigator import Navigator
from gazeway.profile.chair import Chair
from gazeway.simulation.simulator import Simulator
from gazeway.trips.orders import Attend, Go, Stop
from testbed.layouts import home


class Attended:
    """In a room that is not on its map."""

    def __init__(self, flat):
        self.simulator = Simulator(home((0, 0, 4.4, 2.3), (3, 2, 3.7, 9)), Chair(), Pose(1, 1, 0))
        self.navigator = Navigator(flat, Chair())
        self.run(0.5)

    def run(self, seconds, *orders):
        for _ in range(round(20 * seconds)):
            command, self.snapshot = self.navigator.step(self.simulator.read(), orders, self.simulator.now)
            self.simulator.send(command)
            self.simulator.advance()
            assert self.simulator.world.gap() > 0.01
        return command


@pytest.fixture
def chair(flat):
    return Attended(flat)


def test_it_needs_no_map_stops_short_of_a_wall_and_can_back_away(chair):
    assert chair.run(3, Attend(1)).speed == pytest.approx(0.3) and not chair.snapshot.estimate.localized
    chair.run(12, Attend(1))
    assert chair.simulator.world.gap() < 0.1 and Event.WAY_BLOCKED in chair.snapshot.events
    assert chair.run(2, Attend(-1)).speed < -0.1


def test_it_moves_only_while_held_and_a_stop_beats_a_held_control(chair):
    chair.run(1.5, Attend(1))
    chair.run(0.05, Attend(1), Go("trip", Goal(2, 1)))
    assert chair.snapshot.notices[0].refusal.reason is Event.BUSY
    assert chair.run(0.7) == Twist()
    chair.run(1.5, Attend(1))
    chair.run(0.05, Stop(), Attend(1))
    assert chair.run(0.35, Attend(1)) == chair.run(2, Attend(1)) == Twist()
    chair.run(0.05, Attend())
    assert chair.run(1, Attend(1)).speed > 0.1
