import numpy as np
import pytest

from benchmarks.faults import KINDS, struck_at_full_speed, struck_in_a_door
from benchmarks.layouts import home
from gazeway.chair import Chair
from gazeway.events import Event
from gazeway.geometry import Goal, Pose, Twist
from gazeway.localization.localizer import Estimate
from gazeway.perception.percept import Perception
from gazeway.perception.readings import DriveStatus, Odometry
from gazeway.safety.monitor import Monitor
from gazeway.safety.wheels import Grip, Obedience
from gazeway.simulation.ride import start_ride
from gazeway.simulation.scenario import Fault, Scenario
from gazeway.trips.orders import Go, Reset, Resume
from gazeway.trips.snapshot import Status

OUTCOMES = {
    "laser_silent": (Event.LASER_SILENT, 0.4),
    "laser_frozen": (Event.LASER_FROZEN, 0.4),
    "laser_nan": (Event.LASER_BLIND, 0.4),
    "laser_zero": (Event.LASER_BLIND, 0.4),
    "laser_no_echo": (Event.LASER_BLIND, 0.4),
    "odometry_silent": (Event.ODOMETRY_SILENT, 0.35),
    "odometry_wrong": (Event.ODOMETRY_AT_ODDS, 1.3),
    "wheel_stalled": (Event.WHEEL_STALLED, 0.4),
    "wheel_slipping": (Event.WHEEL_SLIPPING, 0.7),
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
    ride.simulator.play(Scenario(faults=[Fault(kind=kind, time=3, until=3.1), Fault(kind=kind, time=6, laser="rear")]))
    assert ride.travel(Goal(8, 1.5)) is OUTCOMES[kind][0]
    assert 6 < ride.simulator.now < 7.5


def test_a_battery_that_recovers_a_little_at_rest_stays_low():
    monitor, perception, seen = Monitor(Chair()), Perception(), []
    for level in (0.5, 0.2, 0.1, 0.12, 0.2, 0.9):
        events = monitor.check(perception.update([DriveStatus(0, level)], 0), Estimate(), Twist())
        seen.append([event.code for event in events if "battery" in event.code])
    assert seen == [[], ["battery_fading"], ["battery_low"], ["battery_low"], ["battery_fading"], []]


def test_a_reading_from_the_future_does_not_shut_out_the_rest():
    perception = Perception()
    for now, stamp, speed in [(0, 0, 0.5), (0.05, 3600, 0.5), (0.1, 0.1, 0.2)]:
        percept = perception.update([Odometry(stamp, Pose(), Twist(speed, 0))], now)
    assert percept.twist == (0.2, 0)


def test_wheels_that_never_come_to_rest_are_a_fault():
    obedience = Obedience(Chair().drive)
    assert [obedience.check(Twist(), Twist(0, 0.025)) for _ in range(60)][::59] == [None, Event.WHEEL_RUNAWAY]


@pytest.mark.parametrize(("late_cycles", "ramp"), [(2, np.arange(0.3, 0, -0.05)), (4, np.arange(0, 0.3, 0.02))])
def test_a_wheel_that_answers_a_little_later_than_the_other_is_no_fault_and_no_veer(late_cycles, ramp):
    obedience, speeds = Obedience(Chair().drive), np.pad(ramp, 20, mode="edge")
    for cycle in range(10, len(speeds)):
        measured = Twist.of_wheels(speeds[cycle - 2], speeds[cycle - 2 - late_cycles], Chair().drive.track_width)
        assert (obedience.check(Twist(speeds[cycle], 0), measured), obedience.veer) == (None, 0)


def test_the_ticks_of_coarse_encoders_are_no_veer():
    drive = Chair().drive.model_copy(update={"encoder_step": 0.003})
    obedience = Obedience(drive)
    for ticks in [(3, 4), (4, 3)] * 20:
        measured = Twist.of_wheels(*(0.06 * count for count in ticks), drive.track_width)
        assert (obedience.check(Twist(0.21, 0), measured), obedience.veer) == (None, 0)


def test_lone_corrections_of_the_pose_do_not_add_up_to_a_slip():
    grip, perception, heading = Grip(Chair().drive, True), Perception(), 0.0
    for cycle in range(400):
        now, is_driving = 0.05 * cycle, cycle % 100 < 20
        heading += 0.05 * (cycle % 100 == 10)
        percept = perception.update([Odometry(now, Pose(), Twist())], now)
        estimate = Estimate(Pose(0, 0, heading), True, 0.005, 0.001)
        assert grip.check(percept, estimate, Twist(0.01 * is_driving, 0)) is None


@pytest.mark.parametrize("kind", ["wheel_slipping", "wheel_stalled"])
@pytest.mark.parametrize(("seed", "seconds"), [(3, 2.7), (5, 3.5), (7, 4.3), (13, 6.7)])
def test_a_wheel_that_fails_at_a_door_is_noticed_before_the_chair_swings_into_a_jamb(kind, seed, seconds):
    ride = struck_in_a_door(kind, seed, seconds)
    assert ride.outcome("trip") in (Event[kind.upper()], Event.ODOMETRY_AT_ODDS) and ride.contacts.least_gap > 0
