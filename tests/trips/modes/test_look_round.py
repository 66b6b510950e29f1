"""What the chair does when several places fit."""

import pytest

from gazeway.events import Event
from gazeway.geometry import Goal, Pose
from gazeway.profile.chair import Chair
from gazeway.profile.sensors import Laser
from gazeway.simulation.ride import start_ride
from gazeway.simulation.scenario import Kidnap, Scenario
from gazeway.trips.orders import Go, Pause, SetPose, Stop
from support.rides import TracedTrip
from testbed.layouts import home

START, GOAL = Pose(2, 1.5, 0), Goal(2.8, 1.5, 0)
TWINS = (0, 0, 4, 3), (3, 3, 4, 4), (6, 0, 10, 3), (9, 3, 10, 4)
ALCOVE_BEHIND = (-1.5, 0.5, 0, 2.5)
FRONT_LASER = (Laser(name="front", x=0.65, y=0, field_of_view=3.14, beams=361),)


def test_it_does_not_turn_to_find_itself_unasked():
    ride = start_ride(home(*TWINS, ALCOVE_BEHIND), Chair(lasers=FRONT_LASER), START)
    assert not ride.run(3, lambda snapshot: snapshot.estimate.localized)
    assert ride.simulator.pose == START
    assert ride.snapshot.events == ()


def test_asked_to_go_it_turns_until_it_knows_where_it_is_and_then_arrives():
    trip = TracedTrip(start_ride(home(*TWINS, ALCOVE_BEHIND), Chair(lasers=FRONT_LASER), START), GOAL)
    assert trip.outcome is Event.ARRIVED
    assert 2 < trip.seconds_of(Event.LOOKING_ROUND) < 12
    assert trip.poses[-1].is_near(Pose(*GOAL), 0.04, 0.03)


def test_if_turning_does_not_help_it_asks_which_place_and_goes_on_asking():
    trip = TracedTrip(start_ride(home(*TWINS), Chair(), START), GOAL)
    assert trip.outcome is Event.WHICH_PLACE
    assert max(pose.distance_to(START) for pose in trip.poses) < 0.05
    trip.ride.run(2)
    assert trip.ride.snapshot.events == (Event.WHICH_PLACE,)


def test_it_believes_the_riders_choice_among_its_candidates_and_arrives():
    ride = start_ride(home(*TWINS), Chair(turn_to_locate=False), START)
    assert TracedTrip(ride, GOAL).outcome is Event.WHICH_PLACE
    western_twin = min(ride.snapshot.estimate.candidates)
    ride.step(SetPose(western_twin))
    assert ride.travel(GOAL) is Event.ARRIVED


@pytest.mark.parametrize(
    ("zones", "allowed"),
    [([], False), ([(6, 0, 10, 1.1), (6, 1.9, 10, 3)], None)],
    ids=["not opted in", "stairs at the twin"],
)
def test_it_asks_at_once_where_it_may_not_turn(zones, allowed):
    plan, chair = home(*TWINS, ALCOVE_BEHIND, keep_out=zones), Chair(lasers=FRONT_LASER, turn_to_locate=allowed)
    trip = TracedTrip(start_ride(plan, chair, START), GOAL)
    assert (trip.outcome, trip.poses[-1]) == (Event.WHICH_PLACE, START)


def test_a_pause_while_looking_round_does_not_take_up_an_old_route():
    ride = start_ride(home(*TWINS, ALCOVE_BEHIND), Chair(lasers=FRONT_LASER), Pose(1, 1.5, 3.14))
    ride.run(0.5)
    ride.step(Go("first", Goal(3, 2, 1)))
    ride.run(2)
    ride.step(Stop())
    ride.run(2)
    ride.simulator.play(Scenario(kidnaps=[Kidnap(to=START)]))
    ride.run(1)
    ride.step(Go("second", GOAL))
    assert ride.run(2, lambda _: abs(ride.command.turn_rate) > 0.29)
    ride.step(Pause())
    assert not ride.run(3, lambda _: ride.command.speed != 0 or abs(ride.command.turn_rate) > 0.32)
