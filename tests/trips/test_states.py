import pytest

from gazeway.trips.states import NUDGE_STATES, TRANSITIONS, TRIP_STATES, PilotState, StateMachine, Trigger


def after(*triggers):
    machine = StateMachine()
    for trigger in triggers:
        machine.fire(trigger)
    return machine


def reachable_from(start, without=()):
    found = {start}
    while more := {to for (at, trigger), to in TRANSITIONS.items() if at in found and trigger not in without} - found:
        found |= more
    return found


def test_every_state_can_be_reached_and_ended():
    assert reachable_from(PilotState.IDLE) == set(PilotState)
    assert {TRANSITIONS[state, Trigger.END] for state in PilotState} == {PilotState.IDLE}


def test_an_idle_chair_moves_only_for_an_order_or_a_held_control():
    orders = Trigger.TRIP_ACCEPTED, Trigger.NUDGE_ACCEPTED, Trigger.CONTROL_HELD
    assert reachable_from(PilotState.IDLE, without=orders) == {PilotState.IDLE}


@pytest.mark.parametrize("state", [PilotState.IDLE, PilotState.PAUSED, PilotState.AT_STOP])
def test_a_standing_chair_never_sets_out_by_itself_without_a_warning(state):
    moving = {PilotState.FOLLOWING, PilotState.NUDGING, PilotState.LOOKING_ROUND}
    assert not reachable_from(state, without=[Trigger.WARNED]) & moving


def test_only_a_trip_can_be_paused():
    assert {state for state, trigger in TRANSITIONS if trigger is Trigger.PAUSE} == set(TRIP_STATES)
    machine = after(Trigger.NUDGE_ACCEPTED)
    assert not machine.fire(Trigger.PAUSE)
    assert machine.state in NUDGE_STATES


def test_a_held_control_does_not_take_over_a_trip():
    assert after(Trigger.TRIP_ACCEPTED, Trigger.CONTROL_HELD).state is PilotState.TRIP_WARNING
