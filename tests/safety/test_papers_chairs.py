"""The same guard and monitor, for the papers' chairs."""

import pytest

from gazeway.events import Event
from gazeway.geometry import Goal, Pose, Twist
from gazeway.profile.chair import Chair, load_chair
from gazeway.simulation.ride import start_ride
from gazeway.simulation.scenario import Scenario
from gazeway.trips.orders import Go
from gazeway.world.loading import load_map

OFFICE = load_map("office-floor")


def under_way(chair, localizer=None):
    chair = load_chair(chair)
    # Pictures take long to make, and only the landmarks localizer looks at them.
    chair = chair.using(localizer=localizer) if localizer else chair.model_copy(update={"camera": None})
    ride = start_ride(OFFICE, chair, Pose(3, 1, 0), known_start=True)
    ride.run(0.6), ride.step(Go("trip", Goal(15, 1, 0)))
    assert ride.run(4, lambda snapshot: snapshot.twist.speed > 0.28)
    return ride


@pytest.mark.parametrize(
    ("chair", "localizer", "fault", "event"),
    [
        ("pioneer", None, "sonar_silent", Event.SONAR_SILENT),
        ("explorer", None, "gyro_silent", Event.GYRO_SILENT),
        ("glenn", "landmarks", "camera_silent", Event.CAMERA_SILENT),
        ("legobot", None, "wheel_stalled", Event.WHEEL_STALLED),
        ("legobot", None, "odometry_silent", Event.ODOMETRY_SILENT),
    ],
)
def test_a_fault_stops_it_for_good(chair, localizer, fault, event):
    ride = under_way(chair, localizer)
    ride.simulator.play(Scenario(faults=[{"kind": fault, "until": 2}]))
    ride.run(1)
    assert ride.outcome("trip") is event
    assert not ride.run(3, lambda _: ride.command != Twist())


@pytest.mark.parametrize("chair", ["pioneer", "glenn"])
@pytest.mark.parametrize("scenario", [{"objects": [{"box": (5.5, 0, 5.8, 2)}]}, {"people": [{"path": [(5.5, 1)]}]}])
def test_with_sonars_it_waits_over_10_cm_from_a_thing_and_touches_nobody(chair, scenario):
    ride = under_way(chair)
    ride.simulator.play(Scenario(**scenario))
    ride.run(25)
    assert ride.contacts.least_gap > 0.1
    assert (ride.contacts.hit_someone, ride.contacts.walked_into, ride.outcome("trip")) == (False, 0, None)


@pytest.mark.parametrize(
    ("chair", "to"),
    [("pioneer", (-2.5, 6, 2)), ("glenn", (-2.5, 6, 2)), ("pioneer", (4, 11.4, 0)), ("explorer", (4.7, 1, 0))],
    ids=["sonars", "wall-following", "a look-alike corridor", "a metre along it"],
)
def test_being_carried_off_ends_the_trip(chair, to):
    ride = under_way(chair)
    ride.simulator.play(Scenario(kidnaps=[{"to": to}]))
    ride.run(6)
    assert ride.outcome("trip") in (Event.POSE_LOST, Event.ODOMETRY_AT_ODDS)


def test_a_shove_that_every_reflectors_gate_shuts_out_ends_the_trip():
    ride = start_ride(load_map("laboratory"), load_chair("genbase"), Pose(1.35, 2, 1.57), known_start=True)
    ride.run(0.6), ride.step(Go("trip", Goal(1.35, 8, 1.57))), ride.run(3)
    ride.simulator.play(Scenario(kidnaps=[{"to": ride.simulator.pose.compose(Pose(0.25))}]))
    ride.run(3)
    assert ride.outcome("trip") is Event.POSE_LOST
    assert ride.snapshot.estimate.pose.is_near(ride.simulator.pose, 0.02, 0.01)


@pytest.mark.parametrize(
    ("profile", "cause"),
    [
        ({"lasers": []}, "sonars that face ahead"),
        ({"lasers": [], "sonars": [{"x": 0.6, "y": 0}], "limits": {"speed": 0.5}}, "0.3 at most"),
    ],
)
def test_a_profile_without_a_laser_needs_sonars_ahead_and_a_low_speed(profile, cause):
    with pytest.raises(ValueError, match=cause):
        Chair(**profile)
