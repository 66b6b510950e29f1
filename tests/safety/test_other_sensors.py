"""The same guard and monitor, for the papers' chairs."""

import pytest

from gazeway.chair import Chair, load_chair
from gazeway.events import Event
from gazeway.geometry import Goal, Pose, Twist
from gazeway.simulation.ride import start_ride
from gazeway.simulation.scenario import Scenario
from gazeway.trips.orders import Go
from gazeway.world.loading import load_map

OFFICE = load_map("office-floor")


def under_way(chair, localizer=None):
    chair = load_chair(chair)
    chair = chair.using(localizer=localizer or chair.methods.localizer)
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
def test_sonars_stop_it_before_a_wall_that_the_map_lacks(chair):
    ride = under_way(chair)
    ride.simulator.play(Scenario(objects=[{"box": (5.5, 0, 5.8, 2)}]))
    assert ride.run(15, lambda snapshot: Event.WAY_BLOCKED in snapshot.events)
    ride.run(10)
    assert ride.contacts.least_gap > 0


@pytest.mark.parametrize("chair", ["pioneer", "glenn", "explorer"])
def test_being_carried_off_ends_the_trip(chair):
    ride = under_way(chair)
    ride.simulator.play(Scenario(kidnaps=[{"to": (-2.5, 6, 2)}]))
    ride.run(4)
    assert ride.outcome("trip") is Event.POSE_LOST


@pytest.mark.parametrize(
    ("profile", "cause"),
    [
        ({"lasers": []}, "sonars that face ahead"),
        ({"lasers": [], "sonars": [{"x": 0.6, "y": 0}], "limits": {"speed": 0.5}}, "0.3 at most"),
    ],
)
def test_a_chair_must_see_and_goes_slowly_by_sonar(profile, cause):
    with pytest.raises(ValueError, match=cause):
        Chair(**profile)
