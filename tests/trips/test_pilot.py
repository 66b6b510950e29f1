import pytest

from gazeway.events import Event
from gazeway.geometry import Goal, Pose, Twist
from gazeway.profile.chair import Chair
from gazeway.simulation.ride import start_ride
from gazeway.simulation.scenario import Kidnap, Scenario
from gazeway.trips.orders import Go, Itinerary, Nudge, Pause, Prefer, Preview, Resume, SetPose, Stop
from gazeway.trips.snapshot import Status
from testbed.layouts import home

HALL = home((0, 0, 9, 3), (0, 3, 2, 4))
START, GOAL = Pose(1, 1.5, 0), Goal(5, 1.5, 0)


@pytest.fixture
def ride():
    ride = start_ride(HALL, Chair(), START)
    assert ride.run(1, lambda snapshot: snapshot.status is Status.READY)
    return ride


@pytest.fixture
def speeding(ride):
    ride.step(Go("trip", GOAL))
    assert ride.run(5, lambda snapshot: snapshot.twist.speed > 0.48)
    return ride


def test_a_preview_gives_length_and_time_and_moves_nothing(ride):
    (answer,) = ride.step(Preview("look", Goal(8, 1.5, 0))).notices
    ride.run(2)
    assert answer.routes[0].metres == pytest.approx(7, abs=0.05)
    assert 14 < answer.seconds < 19
    assert ride.simulator.pose == START


def test_without_a_heartbeat_the_chair_never_starts(ride):
    ride.run(1.1, heartbeat=False)
    ride.step(Go("trip", GOAL), heartbeat=False)
    ride.run(2, heartbeat=False)
    ride.run(2)
    assert ride.outcome("trip") is Event.NO_HEARTBEAT
    assert ride.simulator.pose == START


def test_one_second_without_a_heartbeat_stops_the_chair_for_good(speeding):
    speeding.run(0.9, heartbeat=False)
    assert speeding.outcome("trip") is None
    speeding.run(0.15, heartbeat=False)
    assert speeding.outcome("trip") is Event.NO_HEARTBEAT
    speeding.run(0.5)
    assert not speeding.run(3, lambda _: speeding.command != Twist())


def test_stop_brakes_firmly_from_the_same_cycle(speeding):
    speed, where = speeding.command.speed, speeding.simulator.pose
    assert speeding.step(Stop()).status is Status.STOPPING
    assert speeding.command.speed == pytest.approx(speed - 0.05, abs=0.001)
    speeding.run(2)
    assert speeding.outcome("trip") is Event.STOPPED
    assert speeding.simulator.pose.distance_to(where) < 0.23


def test_stop_also_stops_a_trip_that_is_still_being_planned(ride):
    ride.step(Go("trip", GOAL), Stop())
    ride.run(2)
    assert ride.outcome("trip") is Event.STOPPED
    assert ride.simulator.pose == START


def test_a_refused_goal_leaves_the_trip_under_way_alone(speeding):
    speeding.step(Go("other", Goal(50, 50)))
    speeding.run(30, lambda _: speeding.outcome("trip"))
    assert (speeding.outcome("other"), speeding.outcome("trip")) == (Event.OFF_MAP, Event.ARRIVED)


def test_a_new_goal_replaces_the_old(speeding):
    assert speeding.travel(Goal(1.5, 1.5, 3)) is Event.ARRIVED
    assert speeding.outcome("trip") is Event.REPLACED
    assert speeding.simulator.pose.is_near(Pose(1.5, 1.5, 3), 0.05, 0.03)


def test_pause_brakes_gently_needs_no_heartbeat_and_resume_goes_on(speeding):
    speeding.step(Pause())
    speeds = [speeding.step().twist.speed for _ in range(60)]
    assert max(earlier - later for earlier, later in zip(speeds, speeds[4:], strict=False)) / 0.2 < 0.42
    assert not speeding.run(30, lambda snapshot: snapshot.status is not Status.PAUSED, heartbeat=False)
    speeding.step(Resume())
    speeding.run(30, lambda _: speeding.outcome("trip"))
    assert speeding.outcome("trip") is Event.ARRIVED


def test_resume_does_not_undo_a_stop(speeding):
    speeding.step(Pause(), Stop(), Resume())
    speeding.run(1)
    assert not speeding.run(2, lambda _: speeding.command != Twist())


def test_it_pauses_at_each_stop_of_an_itinerary_and_goes_on_to_the_last(ride):
    stops = Goal(2, 1.5, 0), Goal(3, 2, 1), Goal(4.5, 2, 0)
    ride.step(Go("trip", Itinerary(stops, wait=1)))
    for stop in stops[:2]:
        assert ride.run(30, lambda snapshot: snapshot.status is Status.PAUSED)
        assert ride.simulator.pose.is_near(Pose(*stop), 0.04, 0.03)
        ride.run(1.1)
    ride.run(30, lambda _: ride.outcome("trip"))
    assert ride.outcome("trip") is Event.ARRIVED
    assert ride.simulator.pose.is_near(Pose(*stops[2]), 0.04, 0.03)


def test_there_and_back_waits_for_the_riders_word(ride):
    ride.step(Go("trip", Itinerary((Goal(2, 1.5, 0),), and_back=True)))
    assert ride.run(30, lambda snapshot: snapshot.status is Status.PAUSED)
    assert not ride.run(10, lambda _: ride.command != Twist())
    ride.step(Resume())
    ride.run(40, lambda _: ride.outcome("trip"))
    assert ride.outcome("trip") is Event.ARRIVED
    assert ride.simulator.pose.is_near(START, 0.04, 0.03)


def test_one_stop_out_of_reach_refuses_them_all(ride):
    assert ride.travel(Itinerary((GOAL, Goal(50, 50)))) is Event.OFF_MAP
    assert ride.simulator.pose == START


@pytest.mark.parametrize("orders", [[Go("other", Goal(1.5, 1.5, 3))], [Go("other", GOAL), Pause()], [Pause()]])
def test_a_lost_pose_stops_firmly_whatever_the_chair_was_doing(speeding, orders):
    for order in orders:
        speeding.step(order)
    speeding.simulator.play(Scenario(kidnaps=[Kidnap(to=(1, 2.2, 1.57))]))
    speeding.run(0.75)
    assert speeding.command == Twist()
    assert speeding.snapshot.trip is None


@pytest.mark.parametrize("cycles", range(3))
def test_go_may_follow_set_pose_at_once(ride, cycles):
    ride.step(SetPose(START), *[Go("trip", GOAL)] * (cycles == 0))
    if cycles:
        ride.run(0.05 * (cycles - 1))
        ride.step(Go("trip", GOAL))
    assert ride.run(3, lambda snapshot: snapshot.twist.speed > 0.3)


@pytest.mark.parametrize("step", [Pose(0.15), Pose(-0.15), Pose(theta=0.26), Pose(theta=-0.26)])
def test_a_nudge_is_one_small_step(ride, step):
    ride.step(Nudge("nudge", step.x, step.theta))
    ride.run(4)
    assert ride.outcome("nudge") is Event.NUDGED
    assert ride.simulator.pose.is_near(START.compose(step), 0.02, 0.035)


@pytest.mark.parametrize("hazard", ["wall", "stairs", "box", "person"])
def test_nudges_end_short_of_anything(hazard):
    plan = home(
        (0, 0, 2.2 if hazard == "wall" else 5, 3), (0, 3, 1.5, 4), keep_out=[(2.2, 0, 5, 3)] * (hazard == "stairs")
    )
    things = {"box": {"objects": [{"box": (2.2, 1, 3, 2)}]}, "person": {"people": [{"path": [(2.42, 1.5)]}]}}
    ride = start_ride(plan, Chair(), START, known_start=True, scenario=Scenario(**things.get(hazard, {})))
    ride.run(0.5)
    for number in range(6):
        ride.step(Nudge(str(number), 0.15))
        assert ride.run(3, lambda snapshot: snapshot.status is Status.READY)
    assert ride.outcome("5") is Event.NO_ROOM_TO_NUDGE
    assert 2.0 < ride.simulator.pose.x + 0.65 < 2.19


def test_a_nudge_needs_heartbeats_and_a_chair_at_rest(speeding):
    speeding.step(Nudge("busy", 0.1), Stop())
    speeding.run(1.5, heartbeat=False)
    where = speeding.simulator.pose
    speeding.step(Nudge("alone", 0.1), heartbeat=False)
    speeding.run(2, heartbeat=False)
    assert (speeding.outcome("busy"), speeding.outcome("alone")) == (Event.BUSY, Event.NO_HEARTBEAT)
    assert speeding.simulator.pose == where


def test_a_trip_starts_after_the_riders_warning_time_keeps_to_their_speed_and_takes_the_time_foretold(ride):
    (answer,) = ride.step(Prefer(0.4, 0.6), Go("trip", GOAL)).notices
    assert not ride.run(0.5, lambda snapshot: snapshot.status is not Status.STARTING or ride.command != Twist())
    assert ride.run(60, lambda snapshot: snapshot.twist.speed > 0.21 or ride.outcome("trip"))
    (ended,) = ride.notices[1:]
    assert ended.outcome is Event.ARRIVED
    assert ended.seconds == pytest.approx(answer.seconds, rel=0.1)
