"""The one loop. It opens no port and reads no clock, so hardware, simulation and replay run the same code."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor

from gazeway.events import Event
from gazeway.geometry import Twist
from gazeway.jobs import InlineExecutor
from gazeway.methods import make_follower, make_localizer, make_planner, matches_scans, sensors_needed
from gazeway.perception.overhang import Overhangs
from gazeway.perception.percept import Perception
from gazeway.perception.readings import Reading
from gazeway.perception.surroundings import ObstacleTracker
from gazeway.profile.chair import Chair
from gazeway.safety.guard import Guard
from gazeway.safety.health_monitor import HealthMonitor
from gazeway.safety.situation import Situation
from gazeway.safety.visibility import Visibility
from gazeway.trips.orders import Order, Reset, SearchWithin, SetPose
from gazeway.trips.pilot import Pilot
from gazeway.trips.snapshot import Snapshot
from gazeway.world.floor_plan import FloorPlan


class Navigator:
    def __init__(
        self,
        plan: FloorPlan,
        chair: Chair,
        *,
        seed: int = 0,
        executor: Callable[[], Executor] = InlineExecutor,
        latched: Iterable[Event] = (),
    ) -> None:
        """Each kind of slow work gets an `executor` of its own; with the default, a seeded run repeats exactly.

        `latched` holds what an earlier navigator had latched, and nobody has reset.
        """
        self._perception = Perception(chair.odometry)
        self.localizer = make_localizer(plan, chair, seed, executor())
        self._obstacles = ObstacleTracker(plan.grid, chair.corners)
        self.monitor = HealthMonitor(chair, latched, sensors_needed(chair), matches_scans(chair))
        self.planner = make_planner(plan, chair)
        self._pilot = Pilot(plan, chair, self.planner, make_follower(chair), executor)
        self._visibility, self._overhangs = Visibility(chair, plan.grid), Overhangs(chair.body)
        self._guard = Guard(chair, plan.grid, self._visibility)
        self._command = Twist()

    def step(
        self, readings: Sequence[Reading], orders: Sequence[Order], now: float, wall_time: float | None = None
    ) -> tuple[Twist, Snapshot]:
        """One cycle of 50 ms. Heartbeats age by `wall_time`, which differs from `now` only in a sped-up simulation."""
        for order in orders:
            if isinstance(order, SetPose):
                self.localizer.place(order.pose)
                self._obstacles.clear()
            elif isinstance(order, SearchWithin):
                self.localizer.search_within(order.corners)
            elif isinstance(order, Reset):
                self.monitor.reset()

        self.percept = percept = self._perception.update(self._overhangs.masked(readings), now, self._command)
        estimate = self.localizer.update(percept)
        pose = estimate.pose if estimate.localized else None
        surroundings, unseen = self._obstacles.update(percept, pose), self._visibility.update(percept, pose)
        self._overhangs.update(percept, pose)
        self._guard.body = body = self._overhangs.body
        events = self.monitor.check(percept, estimate, self._command) | self._overhangs.events

        self._pilot.sense(Situation(percept, estimate, surroundings, self._command, unseen, body, events))
        self._pilot.obey(orders, now if wall_time is None else wall_time)
        request = self._pilot.steer(self._guard.objection)
        self._command = self._guard.check(request, percept, estimate, self.monitor.veer)
        return self._command, self._pilot.snapshot(self.monitor.battery)
