"""Picks keyframes in the control cycle, learns from them in the background, and hands back the revised map."""

from concurrent.futures import Executor, Future
from typing import Generic, Protocol, Self, TypeVar

from gazeway.learning.evidence import Learnt, with_keyframe
from gazeway.learning.keyframe import Keyframe
from gazeway.localization.integrity import FEWEST_ECHOES
from gazeway.localization.localizer import Estimate
from gazeway.perception.percept import Percept
from gazeway.perception.view import View
from gazeway.world.grid import Grid
from gazeway.world.learnt_layer import PATCH, LearntLayer
from gazeway.world.walls import Walls

MOST_CELLS = 8_000_000  # of a map that learns, and as many patches: 20,000 square metres, rebuilt within some seconds
_KEYFRAME_METRES = 0.35  # between two: several on the way up to a door
_KEYFRAME_RADIANS = 0.6  # likewise, for a laser that does not see all round
_KEYFRAME_SECONDS = 2.0  # at rest


class RevisableMap(Protocol):
    @property
    def stored(self) -> Grid: ...

    @property
    def stored_walls(self) -> Walls: ...

    def revised(self, layer: LearntLayer) -> Self:
        """The same map under another layer. It runs on another thread."""


Map = TypeVar("Map", bound=RevisableMap)


def can_learn(stored: Grid) -> bool:
    return stored.cells.size * max(1.0, stored.resolution / PATCH) ** 2 <= MOST_CELLS


class MapLearner(Generic[Map]):
    def __init__(self, unlearnt: Map, learnt: Learnt | None, jobs: Executor) -> None:
        self.learnt = learnt or Learnt.nothing(unlearnt.stored)
        self.map, self._jobs = unlearnt.revised(self.learnt.layer), jobs
        self._job: Future[tuple[Learnt, Map]] | None = None
        self._last_keyframe: View | None = None

    def forget(self) -> None:
        self._job = self._jobs.submit(_with_nothing, self.map)

    def has_revised(self) -> bool:
        """Takes up what has been learnt since the last cycle."""
        if not (self._job and self._job.done()):
            return False
        before, job, self._job = self.map, self._job, None
        self.learnt, self.map = job.result()
        return self.map is not before

    def observe(self, percept: Percept, estimate: Estimate) -> None:
        view, last = percept.view, self._last_keyframe
        if self._job or not (estimate.is_sure and percept.new_views) or len(view.echoes) < FEWEST_ECHOES:
            return
        is_recent = last and abs(view.t - last.t) < _KEYFRAME_SECONDS
        if last and is_recent and view.odometry.is_near(last.odometry, _KEYFRAME_METRES, _KEYFRAME_RADIANS):
            return
        keyframe = Keyframe(view.t, estimate.pose.compose(percept.odometry.between(view.odometry)), view.beams)
        self._job, self._last_keyframe = self._jobs.submit(_with_keyframe, self.map, self.learnt, keyframe), view


def _with_keyframe(before: Map, learnt: Learnt, keyframe: Keyframe) -> tuple[Learnt, Map]:
    after = with_keyframe(learnt, keyframe, before.stored, before.stored_walls)
    return after, before if after.layer is learnt.layer else before.revised(after.layer)


def _with_nothing(before: Map) -> tuple[Learnt, Map]:
    nothing = Learnt.nothing(before.stored)
    return nothing, before.revised(nothing.layer)
