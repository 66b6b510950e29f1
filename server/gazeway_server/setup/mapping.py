"""A mapping drive that is under way. Its survey lives in a workshop of its own."""

import asyncio
import contextlib
from typing import TYPE_CHECKING, NamedTuple

from gazeway.errors import GazewayError
from gazeway.geometry import Array, Pose
from gazeway.mapping.glance import Glance
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.grid import FREE
from gazeway_server.setup.pictures import png_of
from gazeway_server.setup.workshop import Workshop

if TYPE_CHECKING:
    from gazeway.mapping.survey import Survey

_SKETCH_EVERY, _SKETCHED_SCANS = 0.7, 1000
_MOST_WAITING, _BATCH = 6000, 300

_surveys: "list[Survey]" = []  # in the workshop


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
        self._truth, self._workshop = truth, Workshop()
        self._waiting: list[Glance | None] = []
        self._task = asyncio.create_task(self._follow())

    def add(self, glance: Glance | None) -> None:
        """None says that the odometry begins anew."""
        if len(self._waiting) < _MOST_WAITING:
            self._waiting.append(glance)
        else:
            self.problem = "the computer cannot keep up: stand still for a while, and check the map"

    def pose_at(self, odometry: Pose) -> Pose | None:
        return self.sketch and self.sketch.pose.then(self.sketch.odometry.step_to(odometry))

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


def _add(glances: list[Glance | None], truth: tuple[Pose, Pose] | None, may_begin: bool) -> Sketch | None:
    from gazeway.mapping.survey import Survey

    odometry = None
    for glance in glances:
        if glance and not _surveys and may_begin:
            _surveys.append(Survey(truth and truth[0].then(truth[1].step_to(glance.view.odometry))))
        if glance:
            _survey().add(glance)
            odometry = glance.view.odometry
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


def _survey() -> "Survey":
    if not _surveys:
        raise GazewayError("the mapping broke off; discard this drive, and begin again")
    return _surveys[0]
