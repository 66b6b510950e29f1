"""A mapping drive under way. It sends the worker's observations in batches to SLAM, in a job process of its own."""

import asyncio
import contextlib

from gazeway.errors import GazewayError
from gazeway.geometry import Pose
from gazeway.mapping.observation import Observation
from gazeway.world.floor_plan import FloorPlan
from gazeway_server.setup.job_process import JobProcess
from gazeway_server.setup.slam_jobs import Sketch, add_observations, finish_map

_SKETCH_EVERY = 0.7  # s between two updates of the partial map
_MOST_WAITING = 6000  # observations
_BATCH = 300  # observations in one job


class MappingDrive:
    def __init__(self, truth: tuple[Pose, Pose] | None) -> None:
        """`truth` is a simulated chair's true pose and odometry, which align the new map with the simulated world."""
        self.sketch: Sketch | None = None
        self.serial, self.problem = 0, ""
        self._truth, self._workshop = truth, JobProcess()
        self._waiting: list[Observation | None] = []
        self._task = asyncio.create_task(self._follow())

    def add(self, observation: Observation | None) -> None:
        """None means that the odometry has restarted."""
        if len(self._waiting) < _MOST_WAITING:
            self._waiting.append(observation)
        else:
            self.problem = "the computer cannot keep up: stand still for a while, and check the map"

    def pose_at(self, odometry: Pose) -> Pose | None:
        return self.sketch and self.sketch.pose.compose(self.sketch.odometry.between(odometry))

    async def plan(self, name: str) -> tuple[FloorPlan, Pose]:
        """Returns the finished map and the chair's pose on it. If this fails, the mapping drive goes on."""
        while self._waiting:
            await self._catch_up()
        if self.sketch is None:
            raise GazewayError(self.problem or "the laser has seen nothing yet")
        return await self._workshop.run(finish_map, name)

    def close(self) -> None:
        self._task.cancel()
        self._workshop.close()

    async def _follow(self) -> None:
        while True:
            await asyncio.sleep(_SKETCH_EVERY * (len(self._waiting) < _BATCH))
            if self._waiting:
                with contextlib.suppress(GazewayError):
                    await self._catch_up()

    async def _catch_up(self) -> None:
        batch, self._waiting = self._waiting[:_BATCH], self._waiting[_BATCH:]
        try:
            self.sketch = (
                await self._workshop.run(add_observations, batch, self._truth, self.sketch is None) or self.sketch
            )
            self.serial, self.problem = self.serial + 1, ""
        except GazewayError as error:
            self.problem = str(error)
            raise
