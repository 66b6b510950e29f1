import math

import numpy as np
import pytest

from gazeway.events import Event
from gazeway.geometry import Pose, Twist
from gazeway.localization.localizer import Estimate
from gazeway.perception.percept import Percept
from gazeway.perception.view import EMPTY_VIEW
from gazeway.profile.chair import Chair
from gazeway.safety.slip_check import SlipCheck
from gazeway.safety.wheel_monitor import WheelMonitor

DRIVE, STEP = Chair().drive, 0.1
FAULTS = {Event.WHEEL_SLIPPING, Event.ODOMETRY_AT_ODDS}


def weaving(t):
    return Twist(0.4, 0.5 * math.sin(t))


def senses(moved, counted, seconds):
    """`moved` and `counted` give the true twist and the wheels' at a time."""
    random, pose, odometry = np.random.default_rng(0), Pose(), Pose()
    for t in np.arange(0, seconds, STEP).tolist():
        pose, odometry = pose.integrate(moved(t), STEP), odometry.integrate(counted(t), STEP)
        seen = pose.compose(Pose(*random.normal(0, (0.003, 0.003, 0.0005))))
        yield Percept(t, odometry, counted(t), EMPTY_VIEW, [EMPTY_VIEW]), Estimate(seen, True, 0.005, 0.002)


def events_of(moved, counted, seconds, check=None):
    check = check or SlipCheck(DRIVE, True)
    return {percept.t: event for percept, at in senses(moved, counted, seconds) if (event := check.check(percept, at))}


def miscounted(twist, left=1.0, right=1.0):
    speeds = twist.wheel_speeds(DRIVE.track_width)
    return Twist.of_wheels(left * speeds[0], right * speeds[1], DRIVE.track_width)


def test_it_learns_the_scales_the_bias_and_the_lead_of_the_wheels():
    def counted(t):
        speed, turn_rate = weaving(t + 0.1)
        return Twist(1.08 * speed, 0.9 * turn_rate + 0.12 * speed)

    check = SlipCheck(DRIVE, True)
    events = events_of(weaving, counted, 60, check)
    assert check.calibration.errors == pytest.approx(np.array([[0.08, 0], [0.12, -0.1]]), abs=0.015)
    assert check.calibration.lead == pytest.approx(0.1, abs=0.03)
    assert not FAULTS & set(events.values()) and max(events, default=0) < 10


def test_stamps_that_stray_in_a_slow_log_are_no_fault():
    def swerving(t):
        return Twist(0.3, 0.7 * math.sin(0.8 * t))

    check, steps = SlipCheck(DRIVE, True), list(senses(swerving, lambda t: swerving(t + 0.4 * (t > 30)), 60))
    assert not FAULTS & {check.check(*step) for step in steps[::4]}


def test_an_encoder_that_fails_slowly_is_not_learnt_away():
    events = events_of(weaving, lambda t: miscounted(weaving(t), left=1 - t / 1000), 300)
    assert Event.ODOMETRY_AT_ODDS in events.values()


@pytest.mark.parametrize("seconds", [0.1, 0.5, 1.5])
def test_a_kick_of_five_degrees_is_no_fault_however_slowly_it_comes(seconds):
    def moved(t):
        return Twist(0.15, math.radians(5) / seconds * (5 <= t + 1e-6 < 5 + seconds))

    events = events_of(moved, lambda _: Twist(0.15, 0), 12)
    assert not FAULTS & set(events.values()) and max(events, default=0) < 10


def test_lone_corrections_of_the_pose_do_not_add_up_to_a_slip():
    assert not events_of(lambda t: Twist(0.2, 0.5 * (round(t / STEP) % 30 == 10)), lambda _: Twist(0.2, 0), 60)


def test_odometry_that_stalls_and_catches_up_is_no_fault():
    def counted(t):
        return Twist(0.4 * {**dict.fromkeys(range(50, 60), 0), 60: 11}.get(round(t / STEP), 1), 0)

    assert not events_of(lambda _: Twist(0.4, 0), counted, 10)


@pytest.mark.parametrize(
    ("true", "count", "fault"),
    [
        ((1, 0.3), (1, 1), Event.WHEEL_SLIPPING),
        ((0, 0), (1, 1), Event.WHEEL_SLIPPING),
        ((1, 1), (0.7, 1), Event.ODOMETRY_AT_ODDS),
    ],
    ids=["one wheel slips", "both spin", "an encoder drops counts"],
)
def test_what_lasts_is_first_a_doubt_and_then_a_fault(true, count, fault):
    def from_five(shares):
        return lambda t: miscounted(weaving(t), *shares) if t >= 5 else weaving(t)

    events = events_of(from_five(true), from_five(count), 6.5)
    doubted, proved = (min(t for t in events if events[t] is event) for event in (Event.WHEELS_DOUBTFUL, fault))
    assert 5 < doubted < 5.6 and proved > doubted + 0.4


def test_wheels_that_count_nothing_while_the_chair_moves_are_a_fault():
    assert Event.ODOMETRY_AT_ODDS in events_of(weaving, lambda t: weaving(t) if t < 5 else Twist(), 8).values()


@pytest.mark.parametrize(("first_try", "is_a_fault"), [(0.1, True), (0.6, False)])
def test_wheels_that_swerved_get_two_tries_to_roll_true_again(first_try, is_a_fault):
    def told(t):
        return Twist(0.15 * any(start <= t + 1e-6 < end for start, end in [(0, 3), (4, 4 + first_try), (6, 6.1)]), 0)

    def moved(t):
        return miscounted(told(t), right=0.3 if 2.6 <= t + 1e-6 < 3 else 1)

    wheels, events = WheelMonitor(DRIVE, True), set()
    for percept, estimate in senses(moved, told, 7):
        events |= wheels.check(percept, estimate, told(percept.t))
    assert events - {Event.WHEELS_DOUBTFUL} == ({Event.WHEEL_SLIPPING} if is_a_fault else set())
