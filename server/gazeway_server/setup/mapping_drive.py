"""A mapping drive under way. It sends the worker's observations in batches to SLAM, in a job process of its own."""

import asyncio
import contextlib

from gazeway.errors import GazewayError
from gazeway.geometry import Outline, Pose
from gazeway.mapping.observation import Observation
from gazeway.world.floor_plan import FloorPlan
from gazeway_server.setup.job_process import JobProcess
from gazeway_server.setup.slam_jobs import PartialMap, add_observations, finish_map

_UPDATE_INTERVAL = 0.7  # s between two updates of the partial map
_MAX_QUEUED = 6000  # observations
_BATCH = 300  # observations in one job


class MappingDrive:
    def __init__(self, truth: tuple[Pose, Pose] | None, outline: Outline) -> None:
        """`truth` is a simulated chair's true pose and odometry, which align the new map with the simulated world."""
        self.partial_map: PartialMap | None = None
        self.serial, self.problem = 0, ""
        self.warnings: tuple[str, ...] = ()  # about the partial map, or the finished one
        self._truth, self._outline, self._job_process = truth, outline, JobProcess()
        self._waiting: list[Observation | None] = []
        self._task = asyncio.create_task(self._process_forever())

    def add(self, observation: Observation | None) -> None:
        """None means that the odometry has restarted."""
        if len(self._waiting) < _MAX_QUEUED:
            self._waiting.append(observation)
        else:
            self.problem = "the computer cannot keep up: stand still for a while, and check the map"

    def pose_at(self, odometry: Pose) -> Pose | None:
        return self.partial_map and self.partial_map.pose.compose(self.partial_map.odometry.between(odometry))

    async def plan(self, name: str) -> tuple[FloorPlan, Pose]:
        """Returns the finished map and the chair's pose on it. If this fails, the mapping drive goes on."""
        while self._waiting:
            await self._process_batch()
        if self.partial_map is None:
            raise GazewayError(self.problem or "the laser has seen nothing yet")
        plan, pose = await self._job_process.run(finish_map, name)
        self.warnings = plan.warnings
        return plan, pose

    def close(self) -> None:
        self._task.cancel()
        self._job_process.close()

    async def _process_forever(self) -> None:
        while True:
            await asyncio.sleep(_UPDATE_INTERVAL * (len(self._waiting) < _BATCH))
            if self._waiting:
                with contextlib.suppress(GazewayError):
                    await self._process_batch()

    async def _process_batch(self) -> None:
        batch, self._waiting = self._waiting[:_BATCH], self._waiting[_BATCH:]
        try:
            self.partial_map = (
                await self._job_process.run(
                    add_observations, batch, self._truth, self._outline, self.partial_map is None
                )
                or self.partial_map
            )
            self.serial, self.problem = self.serial + 1, ""
            self.warnings = self.partial_map.warnings if self.partial_map else ()
        except GazewayError as error:
            self.problem = str(error)
            raise
