"""A mapping drive that is under way. Its survey lives in a workshop of its own."""

import asyncio
import contextlib
from typing import TYPE_CHECKING, NamedTuple

from gazeway.errors import GazewayError
from gazeway.geometry import Array, Pose
from gazeway.mapping.observation import Observation
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.grid import FREE
from gazeway_server.setup.job_process import JobProcess
from gazeway_server.setup.pictures import png_of

if TYPE_CHECKING:
    from gazeway.mapping.slam import Slam

_SKETCH_EVERY, _SKETCHED_SCANS = 0.7, 1000
_MOST_WAITING, _BATCH = 6000, 300

_surveys: "list[Slam]" = []  # in the workshop


class Sketch(NamedTuple):
    picture: bytes
    bounds: tuple[float, float, float, float]
    floor_m2: float
    track: Array
    pose: Pose
    odometry: Pose  # at that pose


class MappingDrive:
    def __init__(self, truth: tuple[Pose, Pose] | None) -> None:
        """A simulated chair's true pose and odometry lay the map on its world, so that the pages can show both."""
        self.sketch: Sketch | None = None
        self.serial, self.problem = 0, ""
        self._truth, self._workshop = truth, JobProcess()
        self._waiting: list[Observation | None] = []
        self._task = asyncio.create_task(self._follow())

    def add(self, observation: Observation | None) -> None:
        """None says that the odometry begins anew."""
        if len(self._waiting) < _MOST_WAITING:
            self._waiting.append(observation)
        else:
            self.problem = "the computer cannot keep up: stand still for a while, and check the map"

    def pose_at(self, odometry: Pose) -> Pose | None:
        return self.sketch and self.sketch.pose.compose(self.sketch.odometry.between(odometry))

    async def plan(self, name: str) -> tuple[FloorPlan, Pose]:
        """The drive goes on if this fails."""
        while self._waiting:
            await self._catch_up()
        if self.sketch is None:
            raise GazewayError(self.problem or "the laser has seen nothing yet")
        return await self._workshop.run(_finish, name)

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
            self.sketch = await self._workshop.run(_add, batch, self._truth, self.sketch is None) or self.sketch
            self.serial, self.problem = self.serial + 1, ""
        except GazewayError as error:
            self.problem = str(error)
            raise


def _add(observations: list[Observation | None], truth: tuple[Pose, Pose] | None, may_begin: bool) -> Sketch | None:
    from gazeway.mapping.slam import Slam

    odometry = None
    for observation in observations:
        if observation and not _surveys and may_begin:
            _surveys.append(Slam(truth and truth[0].compose(truth[1].between(observation.view.odometry))))
        if observation:
            _survey().add(observation)
            odometry = observation.view.odometry
        elif _surveys:
            _survey().mapper.forget_odometry()
    if odometry is None:
        return None
    plan = _survey().sketch(most_scans=_SKETCHED_SCANS)
    return Sketch(
        png_of(plan.grid.cells), plan.grid.bounds, plan.square_metres(FREE), _survey().track, _survey().pose, odometry
    )


def _finish(name: str) -> tuple[FloorPlan, Pose]:
    return _survey().plan(name), _survey().pose


def _survey() -> "Slam":
    if not _surveys:
        raise GazewayError("the mapping broke off; discard this drive, and begin again")
    return _surveys[0]
