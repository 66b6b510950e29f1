"""Simulated trips that keep the snapshot and the true pose of every cycle."""

from gazeway.events import Event
from gazeway.geometry import Goal, Pose
from gazeway.profile.chair import CYCLE, Chair
from gazeway.simulation.ride import start_ride
from gazeway.simulation.scenario import Scenario
from gazeway.trips.orders import Go
from support.maps import two_rooms
from testbed.layouts import home

HALL = home((0, 0, 10, 3), (0, 3, 2, 4))
ALONG_THE_HALL = HALL, Pose(1, 1.5, 0), Goal(7, 1.5, 0)
ROOM = home((0, 0, 6, 4), (6, 0, 7, 1.5))
ONE_DOOR = two_rooms(0.85), Pose(1.2, 2, 0), Goal(5.5, 2, 0)
TWO_DOORS = home((0, 0, 3.95, 7), (4.05, 0.5, 7.5, 7), (3, 1.55, 5, 2.45), (3, 5.55, 5, 6.45)), *ONE_DOOR[1:]
NEAR_DOOR, FAR_DOOR = {"box": (3.95, 1.55, 4, 2.45)}, {"box": (3.95, 5.55, 4, 6.45)}


class TracedTrip:
    """It fails if the chair touches a wall or a thing, or causes a touch with a person.

    The chair is the cause if its own motion closes the gap at over 5 cm/s. Other touches count as `walked_into`.
    """

    def __init__(self, ride, goal):
        self.ride, self.snapshots, self.poses = ride, [], []
        ride.run(0.4)
        ride.step(Go("trip", goal))
        ride.run(300, self._note)
        self.outcome = ride.outcome("trip")
        assert ride.contacts.least_gap > 0
        assert not ride.contacts.hit_someone

    def _note(self, snapshot):
        self.snapshots.append(snapshot)
        self.poses.append(self.ride.simulator.pose)
        return self.ride.outcome("trip")

    def seconds_of(self, event):
        return CYCLE * sum(event in snapshot.events for snapshot in self.snapshots)

    def speeds(self, where):
        return [snapshot.twist.speed for snapshot, pose in zip(self.snapshots, self.poses, strict=True) if where(pose)]


def known_start_trip(plan, start, goal, chair=None, **scenario):
    """The navigator is told where the chair starts, as by `gazeway simulate --known-start`, and nothing else."""
    return TracedTrip(start_ride(plan, chair or Chair(), start, known_start=True, scenario=Scenario(**scenario)), goal)


def assert_arrived_untouched(trip):
    assert (trip.outcome, trip.ride.contacts.walked_into) == (Event.ARRIVED, 0)
