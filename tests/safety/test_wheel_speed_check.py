import numpy as np
import pytest

from gazeway.events import Event
from gazeway.geometry import Twist
from gazeway.profile.chair import CYCLE, Chair
from gazeway.safety.wheel_speed_check import WheelSpeedCheck

TRACK = Chair().drive.track_width


def verdicts(speed, *spells):
    """Each spell is its seconds and the left wheel's share of the command. Gives each cycle's event and veer."""
    check, shares = WheelSpeedCheck(Chair().drive), [share for s, share in spells for _ in range(round(s / CYCLE))]
    return [(check.check(Twist(speed, 0), Twist.of_wheels(one * speed, speed, TRACK)), check.veer) for one in shares]


def test_a_wheel_that_a_sill_slows_by_a_fifth_is_no_doubt_and_no_veer():
    assert set(verdicts(0.2, (1, 1), (1, 0.8), (1, 1))) == {(None, 0)}


def test_a_wheel_that_stalls_for_a_moment_at_each_sill_is_only_a_doubt():
    events = [event for event, _ in verdicts(0.15, *[(0.4, 0), (1, 1)] * 5)]
    assert set(events) == {None, Event.WHEELS_DOUBTFUL} and events[-1] is None


@pytest.mark.parametrize(
    ("speed", "share", "seconds", "fault"),
    [
        (0.5, 0, 0.2, Event.WHEEL_STALLED),
        (0.15, 0, 0.55, Event.WHEEL_STALLED),
        (0.05, 0, 0.8, Event.WHEEL_STALLED),
        (0.5, 2, 0.1, Event.WHEEL_RUNAWAY),
        (0.15, 2, 0.3, Event.WHEEL_RUNAWAY),
    ],
)
def test_the_faster_a_wheel_goes_wrong_the_sooner_it_is_a_fault(speed, share, seconds, fault):
    failing = verdicts(speed, (1, 1), (seconds, share))[20:]
    assert failing[0][1] != 0 and failing[-1][0] is fault


def test_wheels_that_never_come_to_rest_are_a_fault():
    check = WheelSpeedCheck(Chair().drive)
    assert [check.check(Twist(), Twist(0, 0.025)) for _ in range(60)][::59] == [None, Event.WHEEL_RUNAWAY]


@pytest.mark.parametrize(("late_cycles", "ramp"), [(2, np.arange(0.3, 0, -0.05)), (4, np.arange(0, 0.3, 0.02))])
def test_a_wheel_that_answers_a_little_later_than_the_other_is_no_fault_and_no_veer(late_cycles, ramp):
    check, speeds = WheelSpeedCheck(Chair().drive), np.pad(ramp, 20, mode="edge")
    for cycle in range(10, len(speeds)):
        measured = Twist.of_wheels(speeds[cycle - 2], speeds[cycle - 2 - late_cycles], Chair().drive.track_width)
        assert (check.check(Twist(speeds[cycle], 0), measured), check.veer) == (None, 0)


def test_the_ticks_of_coarse_encoders_are_no_veer():
    drive = Chair().drive.model_copy(update={"encoder_step": 0.003})
    check = WheelSpeedCheck(drive)
    for ticks in [(3, 4), (4, 3)] * 20:
        measured = Twist.of_wheels(*(0.06 * count for count in ticks), drive.track_width)
        assert (check.check(Twist(0.21, 0), measured), check.veer) == (None, 0)
