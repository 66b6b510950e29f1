"""The profiles in examples/hardware, unchanged, on the simulator."""

import pytest

from gazeway.geometry import Goal, Pose
from gazeway.profile.chair import load_chair
from gazeway.simulation.ride import simulate_trip
from testbed.emulation import EXAMPLE_CHAIRS, EXAMPLES


@pytest.mark.parametrize("name", EXAMPLE_CHAIRS)
def test_an_example_chair_finds_itself_at_the_front_door_and_arrives_down_the_hall(flat, name):
    trip = simulate_trip(flat, load_chair(EXAMPLES / f"{name}.toml"), Pose(11.0, 4.95, 3.14), Goal(8.0, 4.95, 3.14))
    assert (trip.outcome, trip.contact) == ("arrived", False)
    assert trip.position_error < 0.05
