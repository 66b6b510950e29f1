"""Trips with a diary of every cycle."""

from gazeway.profile.chair import Chair
from gazeway.simulation.ride import start_ride
from gazeway.simulation.scenario import Scenario
from gazeway.trips.orders import Go


class Watched:
    def __init__(self, plan, start, where, chair=None, known_start=True, **scenario):
        self.ride = ride = start_ride(
            plan, chair or Chair(), start, known_start=known_start, scenario=Scenario(**scenario)
        )
        self.snapshots, self.poses = [], []
        ride.run(0.4)
        ride.step(Go("trip", where))
        ride.run(300, self._note)
        self.outcome = ride.outcome("trip")
        assert ride.contacts.least_gap > 0
        assert not ride.contacts.hit_someone

    def _note(self, snapshot):
        self.snapshots.append(snapshot)
        self.poses.append(self.ride.simulator.pose)
        return self.ride.outcome("trip")

    def seconds_of(self, event):
        return 0.05 * sum(event in snapshot.events for snapshot in self.snapshots)

    def speeds(self, where):
        return [snapshot.twist.speed for snapshot, pose in zip(self.snapshots, self.poses, strict=True) if where(pose)]
