"""What a simulated chair's surroundings are. The server keeps that, since workers come and go."""

from gazeway.geometry import Pose
from gazeway.simulation.running_scenario import RunningScenario
from gazeway.simulation.scenario import Scenario
from gazeway.world.floor_plan import FloorPlan
from gazeway_server.database.floor_repository import StoredMap
from gazeway_server.worker.messages import WorkerReport


class SimulatedHome:
    def __init__(self, stored: StoredMap, given: FloorPlan | None) -> None:
        """The world is the one `given` by --world, whichever map is in use. Without that, it is a `stored` map."""
        self._stored, self._given = stored, given
        self.true_pose: Pose | None = None
        self._additions, self._now = RunningScenario(), 0.0

    @property
    def world(self) -> FloorPlan:
        return self._given or self._stored.plan

    @property
    def map_id(self) -> int | None:
        """None for a given world, which is not stored."""
        return None if self._given else self._stored.id

    def world_on(self, stored: StoredMap) -> FloorPlan:
        """Another version of the same floor changes nothing, since editing a map moves no furniture."""
        return self.world if self._given or stored.plan.name == self._stored.plan.name else stored.plan

    def move_to(self, stored: StoredMap) -> None:
        if self.world_on(stored) is not self.world:
            self._stored, self.true_pose = stored, None

    def note(self, report: WorkerReport) -> None:
        if report.truth:
            self.true_pose, self._now = report.truth.pose, report.snapshot.t

    def add(self, scenario: Scenario) -> None:
        self._additions.add(scenario, self._now)

    def clear(self) -> None:
        self._additions = RunningScenario()

    def hand_over(self) -> Scenario:
        """The additions for a new worker, whose clock begins at zero."""
        rest, self._now = self._additions.rest(self._now), 0.0
        self.clear()
        self.add(rest)
        return rest
