"""The part of a mapping drive that runs in the job process, where the SLAM session stays between jobs."""

from typing import TYPE_CHECKING, NamedTuple

from gazeway.errors import GazewayError
from gazeway.geometry import Array, Pose
from gazeway.mapping.observation import Observation
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.grid import FREE
from gazeway_server.setup.pictures import png_of

if TYPE_CHECKING:
    from gazeway.mapping.slam import Slam

_MAX_DRAWN_SCANS = 1000  # the most scans that are drawn into a partial map

_sessions: "list[Slam]" = []  # empty until the first observation, and then it holds the one session


class PartialMap(NamedTuple):
    picture: bytes
    bounds: tuple[float, float, float, float]
    floor_m2: float
    track: Array
    pose: Pose
    odometry: Pose  # at that pose


def add_observations(
    observations: list[Observation | None], truth: tuple[Pose, Pose] | None, may_begin: bool
) -> PartialMap | None:
    from gazeway.mapping.slam import Slam

    odometry = None
    for observation in observations:
        if observation and not _sessions and may_begin:
            _sessions.append(Slam(truth and truth[0].compose(truth[1].between(observation.view.odometry))))
        if observation:
            _slam().add(observation)
            odometry = observation.view.odometry
        elif _sessions:
            _slam().mapper.forget_odometry()
    if odometry is None:
        return None
    plan = _slam().sketch(most_scans=_MAX_DRAWN_SCANS)
    return PartialMap(
        png_of(plan.grid.cells), plan.grid.bounds, plan.square_metres(FREE), _slam().track, _slam().pose, odometry
    )


def finish_map(name: str) -> tuple[FloorPlan, Pose]:
    return _slam().plan(name), _slam().pose


def _slam() -> "Slam":
    if not _sessions:
        raise GazewayError("the mapping broke off; discard this drive, and begin again")
    return _sessions[0]
