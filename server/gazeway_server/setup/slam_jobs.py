"""The part of a mapping drive that runs in the job process, where the SLAM session stays between jobs."""

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from gazeway.errors import GazewayError
from gazeway.geometry import Array, Outline, Pose
from gazeway.mapping.observation import Observation
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.grid import FREE
from gazeway_server.setup.pictures import png_of

if TYPE_CHECKING:
    from gazeway.logs.mounting_check import Disagreement, MountingCheck
    from gazeway.mapping.slam import Slam

_MAX_DRAWN_SCANS = 1000  # the most scans that are drawn into a partial map

_sessions: "list[Slam]" = []  # empty until the first observation, and then it holds the one session
_mounting_checks: "dict[str, MountingCheck]" = {}  # by the laser's name


class PartialMap(NamedTuple):
    picture: bytes
    bounds: tuple[float, float, float, float]
    floor_m2: float
    track: Array
    pose: Pose
    odometry: Pose  # at that pose
    warnings: tuple[str, ...]


def add_observations(
    observations: list[Observation | None], truth: tuple[Pose, Pose] | None, outline: Outline, may_begin: bool
) -> PartialMap | None:
    from gazeway.mapping.slam import Slam

    odometry = None
    for observation in observations:
        if observation and not _sessions and may_begin:
            _sessions.append(Slam(truth and truth[0].compose(truth[1].between(observation.view.odometry)), outline))
        if observation:
            _slam().add(observation)
            _check_mountings(observation)
            odometry = observation.view.odometry
        elif _sessions:
            _slam().mapper.forget_odometry()
    if odometry is None:
        return None
    plan = _slam().sketch(most_scans=_MAX_DRAWN_SCANS)
    picture, warnings = png_of(plan.grid.cells), (*_mounting_warnings(), *plan.warnings)
    return PartialMap(
        picture, plan.grid.bounds, plan.square_metres(FREE), _slam().track, _slam().pose, odometry, warnings
    )


def finish_map(name: str) -> tuple[FloorPlan, Pose]:
    plan = _slam().plan(name)
    return replace(plan, warnings=(*_mounting_warnings(), *plan.warnings)), _slam().pose


def _check_mountings(observation: Observation) -> None:
    from gazeway.logs.mounting_check import MountingCheck

    for scan, odometry in observation.scans:
        check = _mounting_checks.setdefault(scan.sensor, MountingCheck(scan.mounting))
        check.add(scan, odometry if observation.has_odometry else None)


def _mounting_warnings() -> list[str]:
    """The mounting that fits is not used, since the chair would still drive by its profile's."""
    return [
        f"the laser {name!r} and the wheels disagree{_cause(disagreement)}: correct the chair's profile, and map again"
        for name, check in _mounting_checks.items()
        if (disagreement := check.disagreement())
    ]


def _cause(disagreement: "Disagreement") -> str:
    if disagreement.fitting is None:
        return ", so its theta or upside_down, or the wheels' signs or scale, may be wrong"
    (x, y, theta), is_mirrored = disagreement.fitting
    return f", as if it were {'the other way up, ' * is_mirrored}at x = {x:.2f}, y = {y:.2f}, theta = {theta:.2f}"


def _slam() -> "Slam":
    if not _sessions:
        raise GazewayError("the mapping broke off; discard this drive, and begin again")
    return _sessions[0]
