"""A navigator driving a simulated chair, with no server and no clock."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gazeway.events import Event
from gazeway.geometry import Array, Goal, Pose, wrap
from gazeway.navigator import Navigator
from gazeway.perception.readings import Reading
from gazeway.profile.chair import CYCLE, Chair
from gazeway.simulation.contacts import Contacts
from gazeway.simulation.scenario import Scenario
from gazeway.simulation.simulator import Simulator
from gazeway.trips.orders import Go, Heartbeat, Itinerary, Order
from gazeway.trips.snapshot import Answer, Notice, Snapshot, Status, TripEnded
from gazeway.world.floor_plan import FloorPlan

_WAIT_FOR_POSE = 1.0  # seconds
_SETTLING = 0.25  # seconds
_LONGEST_TRIP = 3600.0  # seconds


class Ride:
    def __init__(self, navigator: Navigator, simulator: Simulator, chair: Chair) -> None:
        self.navigator, self.simulator = navigator, simulator
        self.notices: list[Notice] = []
        self.track: list[tuple[float, float, float, float]] = []  # t, and the true pose
        self.contacts = Contacts(chair, simulator.world)
        self.on_readings: Callable[[list[Reading]], None] = lambda _: None
        self._readings: list[Reading] = []
        self._orders: list[Order] = []
        self.step()

    def step(self, *orders: Order, heartbeat: bool = True) -> Snapshot:
        simulator = self.simulator
        self.track.append((simulator.now, *simulator.pose))
        self.contacts.observe()
        self._readings += simulator.read()
        self._orders += [*orders, Heartbeat()] if heartbeat and not simulator.faults.has("no_heartbeat") else orders
        if not (simulator.faults.has("late_cycle") and len(self.track) > 1):
            self.on_readings(self._readings)
            self.command, self.snapshot = self.navigator.step(self._readings, self._orders, simulator.now)
            self._readings, self._orders = [], []
            self.notices.extend(self.snapshot.notices)
            self.contacts.note(self.command)
            simulator.drive.send(self.command, simulator.now)
        simulator.advance()
        return self.snapshot

    def run(
        self, seconds: float, until: Callable[[Snapshot], object] = lambda _: False, heartbeat: bool = True
    ) -> bool:
        """Returns whether `until` came true in time."""
        return any(until(self.step(heartbeat=heartbeat)) for _ in range(round(seconds / CYCLE)))

    def outcome(self, trip_id: str) -> Event | None:
        for notice in self.notices:
            if notice.id == trip_id and isinstance(notice, TripEnded):
                return notice.outcome
            if notice.id == trip_id and isinstance(notice, Answer) and notice.refusal:
                return notice.refusal.reason
        return None

    def travel(self, goal: Goal | Itinerary) -> Event | None:
        """Orders a trip and sees it to its end and to a standstill."""
        trip_id = f"trip at {self.simulator.now:.2f}"
        self.run(_WAIT_FOR_POSE, lambda snapshot: snapshot.estimate.localized and snapshot.status is not Status.FAULT)
        self.step(Go(trip_id, goal))
        self.run(_LONGEST_TRIP, lambda snapshot: self.outcome(trip_id) and snapshot.status is not Status.STOPPING)
        self.run(_SETTLING)
        return self.outcome(trip_id)


@dataclass(frozen=True, eq=False)
class TripResult:
    outcome: str
    track: Array  # rows of t, x, y, theta: the true pose
    least_clearance: float  # to walls and objects
    position_error: float
    heading_error: float
    contact: bool
    walked_into: int  # touches that began while the chair itself was not closing the gap
    full_brakings: int
    jolts: int


def start_ride(
    plan: FloorPlan,
    chair: Chair,
    start: Pose,
    *,
    known_start: bool = False,
    seed: int = 0,
    scenario: Scenario | None = None,
    world: FloorPlan | None = None,
) -> Ride:
    """The navigator gets `plan`. The chair drives in `world`, or else in that same plan."""
    navigator, simulator = Navigator(plan, chair, seed=seed), Simulator(world or plan, chair, start, seed=seed)
    if known_start:
        navigator.localizer.place(start)
    if scenario:
        scenario.require_fit(chair)
        simulator.play(scenario)
    return Ride(navigator, simulator, chair)


def simulate_trip(
    plan: FloorPlan,
    chair: Chair,
    start: Pose,
    goal: Goal,
    *,
    known_start: bool = False,
    seed: int = 0,
    scenario: Scenario | None = None,
    world: FloorPlan | None = None,
) -> TripResult:
    ride = start_ride(plan, chair, start, known_start=known_start, seed=seed, scenario=scenario, world=world)
    outcome, end, contacts = ride.travel(goal), ride.simulator.pose, ride.contacts
    return TripResult(
        outcome.code if outcome else "timed_out",
        np.array(ride.track),
        contacts.least_gap,
        math.hypot(end.x - goal.x, end.y - goal.y),
        0.0 if goal.theta is None else abs(wrap(end.theta - goal.theta)),
        contacts.least_gap == 0 or contacts.hit_someone,
        contacts.walked_into,
        contacts.full_brakings,
        contacts.jolts,
    )
