import pytest

from benchmarks.faults import KINDS, kicked, struck_at_full_speed, struck_in_a_door
from gazeway.events import Event
from gazeway.geometry import Goal, Pose, Twist
from gazeway.localization.localizer import Estimate
from gazeway.perception.percept import Perception
from gazeway.perception.readings import DriveStatus, Odometry
from gazeway.profile.chair import Chair
from gazeway.safety.health_monitor import HealthMonitor
from gazeway.simulation.ride import start_ride
from gazeway.simulation.scenario import Fault, Scenario
from gazeway.trips.orders import Go, Reset, Resume
from gazeway.trips.snapshot import Status
from testbed.layouts import home

OUTCOMES = {
    "laser_silent": (Event.LASER_SILENT, 0.4),
    "laser_frozen": (Event.LASER_FROZEN, 0.4),
    "laser_nan": (Event.LASER_BLIND, 0.4),
    "laser_zero": (Event.LASER_BLIND, 0.4),
    "laser_no_echo": (Event.LASER_BLIND, 0.4),
    "odometry_silent": (Event.ODOMETRY_SILENT, 0.35),
    "odometry_wrong": (Event.ODOMETRY_AT_ODDS, 1.3),
    "wheel_stalled": (Event.WHEEL_STALLED, 0.55),
    "wheel_slipping": (Event.WHEEL_SLIPPING, 1.3),
    "drive_fault": (Event.DRIVE_FAULT, 0.05),
    "late_cycle": (Event.LATE_CYCLE, 0.35),
    "no_heartbeat": (Event.NO_HEARTBEAT, 1.05),
    "low_battery": (Event.BATTERY_LOW, 0.05),
    "charger": (Event.CHARGING, 0.05),
    "bumper": (Event.BUMPER, 0.05),
    "drop_off": (Event.DROP_OFF, 0.05),
    "emergency_stop": (Event.EMERGENCY_STOP, 0.05),
    "kidnap": (Event.POSE_LOST, 0.2),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_fault_at_full_speed_ends_in_a_stop_that_outlasts_it(kind):
    ride, (outcome, seconds) = struck_at_full_speed(kind), OUTCOMES[kind]
    ride.run(seconds)
    assert ride.outcome("trip") is outcome
    ride.run(2.5)
    ride.simulator.faults.clear()
    ride.run(0.1)
    ride.step(Reset(), Resume())
    assert not ride.run(2.5, lambda _: ride.command != Twist())
    assert ride.snapshot.status is Status.READY
    assert ride.contacts.least_gap > 0.05


@pytest.mark.parametrize("kind", ["bumper", "drop_off", "emergency_stop"])
def test_a_latch_holds_until_it_is_reset_after_its_cause_has_gone(kind):
    ride = struck_at_full_speed(kind, until=2)
    ride.run(1.5)
    ride.step(Reset())
    ride.run(3)
    assert ride.travel(Goal(1, 0.8)) is OUTCOMES[kind][0]
    ride.step(Reset())
    ride.step(Go("again", Goal(1, 0.8)))
    assert ride.run(2, lambda _: ride.command != Twist())


@pytest.mark.parametrize("kind", ["laser_silent", "laser_nan", "laser_frozen"])
def test_one_bad_scan_stops_nothing_but_a_bad_rear_laser_does(kind):
    ride = start_ride(home((0, 0, 9, 3), (0, 3, 2, 4)), Chair(), Pose(1, 1.5, 0))
    ride.simulator.play(Scenario(faults=[Fault(kind=kind, time=2, until=2.1), Fault(kind=kind, time=4, laser="rear")]))
    assert ride.travel(Goal(8, 1.5)) is OUTCOMES[kind][0]
    assert 4 < ride.simulator.now < 5.5


def test_a_battery_that_recovers_a_little_at_rest_stays_low():
    monitor, perception, seen = HealthMonitor(Chair()), Perception(), []
    for level in (0.5, 0.2, 0.1, 0.12, 0.2, 0.9):
        events = monitor.check(perception.update([DriveStatus(0, level)], 0), Estimate(), Twist())
        seen.append([event.code for event in events if "battery" in event.code])
    assert seen == [[], ["battery_fading"], ["battery_low"], ["battery_low"], ["battery_fading"], []]


def test_a_reading_from_the_future_does_not_shut_out_the_rest():
    perception = Perception()
    for now, stamp, speed in [(0, 0, 0.5), (0.05, 3600, 0.5), (0.1, 0.1, 0.2)]:
        percept = perception.update([Odometry(stamp, Pose(), Twist(speed, 0))], now)
    assert percept.twist == (0.2, 0)


@pytest.mark.parametrize(("kind", "seconds"), [("wheel_stalled", 0.4), ("wheel_slipping", 0.7)])
def test_a_wheel_that_fails_at_full_speed_slows_the_chair_within_a_second(kind, seconds):
    ride = struck_at_full_speed(kind)
    ride.run(seconds)
    assert ride.command.speed < 0.35


def test_a_slip_that_the_guard_cuts_short_is_still_named():
    ride = struck_at_full_speed("wheel_slipping", seed=1)
    ride.run(1.5)
    assert ride.outcome("trip") is Event.WHEEL_SLIPPING


@pytest.mark.parametrize("seed", [0, 3, 4])
def test_a_casters_kick_ends_no_trip(seed):
    ride = kicked(seed)
    assert ride.outcome("trip") is Event.ARRIVED and ride.contacts.least_gap > 0.1


@pytest.mark.parametrize("kind", ["wheel_slipping", "wheel_stalled"])
@pytest.mark.parametrize(("seed", "seconds"), [(3, 2.7), (5, 3.5), (7, 4.3), (13, 6.7)])
def test_a_wheel_that_fails_at_a_door_is_noticed_before_the_chair_swings_into_a_jamb(kind, seed, seconds):
    ride = struck_in_a_door(kind, seed, seconds)
    assert ride.outcome("trip") in (Event[kind.upper()], Event.ODOMETRY_AT_ODDS) and ride.contacts.least_gap > 0
