"""Every localizer, planner and follower, by the name that a chair profile or the command line gives."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from typing import NamedTuple, TypeVar

import numpy as np

from gazeway.control.follower import Follower
from gazeway.control.papers.look_ahead import LookAheadFollower
from gazeway.control.papers.turn_drive_turn import TurnDriveTurnFollower
from gazeway.control.papers.vector_field import VectorFieldFollower
from gazeway.control.predictive_follower import PredictiveFollower
from gazeway.errors import GazewayError
from gazeway.geometry import Pose
from gazeway.jobs import InlineExecutor
from gazeway.learning.learner import can_learn
from gazeway.learning.learning_localizer import LearningLocalizer
from gazeway.localization.localizer import Localizer
from gazeway.localization.mcl import MonteCarloLocalizer
from gazeway.localization.papers.gyro_laser_ekf import GyroLaserFilter
from gazeway.localization.papers.kalman_localizer import KalmanLocalizer
from gazeway.localization.papers.landmarks import LandmarkLocalizer
from gazeway.localization.papers.odometry_ekf import OdometryFilter
from gazeway.localization.papers.reflector_ekf import ReflectorFilter
from gazeway.localization.papers.sonar_wlan import SonarWlanLocalizer
from gazeway.localization.papers.wall_following import WallFollowingFilter
from gazeway.localization.scan_map import scan_map_of
from gazeway.planning.outline_planner import OutlinePlanner
from gazeway.planning.papers.grid_astar import GridPlanner
from gazeway.planning.papers.tangent_graph import TangentPlanner
from gazeway.planning.papers.voronoi import VoronoiPlanner
from gazeway.planning.planner import Planner
from gazeway.profile.chair import Chair, Methods
from gazeway.world.floor_plan import FloorPlan


class _LocalizerSpec(NamedTuple):
    make: Callable[[FloorPlan, Chair, np.random.Generator, Executor], Localizer]
    sensors: tuple[str, ...]
    layers: tuple[str, ...] = ()
    finds_itself: bool = True
    matches_scans: bool = False  # every scan gives the heading to a fraction of a degree


def _gyro_ekf(plan: FloorPlan, chair: Chair, *_: object) -> Localizer:
    return KalmanLocalizer(GyroLaserFilter(plan, chair), plan)


def _gyro_laser_ekf(plan: FloorPlan, chair: Chair, random: np.random.Generator, jobs: Executor) -> Localizer:
    return KalmanLocalizer(GyroLaserFilter(plan, chair), plan, MonteCarloLocalizer(plan, chair, random, jobs))


def _reflector_ekf(plan: FloorPlan, chair: Chair, random: np.random.Generator, jobs: Executor) -> Localizer:
    return KalmanLocalizer(ReflectorFilter(plan, chair), plan, MonteCarloLocalizer(plan, chair, random, jobs))


def _wall_following(plan: FloorPlan, *_: object) -> Localizer:
    return KalmanLocalizer(WallFollowingFilter(plan), plan)


def _odometry(plan: FloorPlan, *_: object) -> Localizer:
    return KalmanLocalizer(OdometryFilter(), plan)


_GYRO_EKF_BY_RANGES = {
    "laser": _LocalizerSpec(_gyro_laser_ekf, ("gyro", "laser"), ("walls",)),
    "sonar": _LocalizerSpec(_gyro_ekf, ("gyro", "sonar"), ("walls",), finds_itself=False),
    "none": _LocalizerSpec(_gyro_ekf, ("gyro",), ("walls",), finds_itself=False),
}
_LOCALIZERS: dict[str, Callable[[Methods], _LocalizerSpec]] = {
    "mcl": lambda _: _LocalizerSpec(MonteCarloLocalizer, ("laser",), matches_scans=True),
    "sonar-wlan": lambda _: _LocalizerSpec(SonarWlanLocalizer, ("sonar", "wifi"), ("signals",)),
    "gyro-laser-ekf": lambda methods: _GYRO_EKF_BY_RANGES[methods.ekf_ranges],
    "reflector-ekf": lambda _: _LocalizerSpec(_reflector_ekf, ("laser", "intensities", "gyro"), ("reflectors",)),
    "landmarks": lambda _: _LocalizerSpec(LandmarkLocalizer, ("camera",), ("signs",)),
    "wall-following": lambda _: _LocalizerSpec(_wall_following, ("side sonar",), ("walls",), finds_itself=False),
    "odometry": lambda _: _LocalizerSpec(_odometry, (), finds_itself=False),
}
_PLANNERS: dict[str, Callable[[FloorPlan, Chair], Planner]] = {
    "outline": OutlinePlanner,
    "voronoi": VoronoiPlanner,
    "grid-astar": GridPlanner,
    "tangent-graph": TangentPlanner,
}
_FOLLOWERS: dict[str, Callable[[Chair], Follower]] = {
    "predictive": PredictiveFollower,
    "vector-field": VectorFieldFollower,
    "look-ahead": LookAheadFollower,
    "turn-drive-turn": TurnDriveTurnFollower,
}
_SENSORS: dict[str, tuple[str, Callable[[Chair], object]]] = {
    "laser": ("a laser", lambda chair: chair.lasers),
    "intensities": (
        "a laser with reflector_intensity",
        lambda chair: any(one.reflector_intensity for one in chair.lasers),
    ),
    "sonar": ("sonars", lambda chair: chair.sonars),
    "side sonar": (
        "a sonar that faces sideways",
        lambda chair: any(abs(np.cos(one.theta)) < 0.2 for one in chair.sonars),
    ),
    "gyro": ("a [gyro]", lambda chair: chair.gyro),
    "camera": ("a [camera]", lambda chair: chair.camera),
    "wifi": ("a [wifi] receiver", lambda chair: chair.wifi),
}
_LAYERS: dict[str, tuple[str, Callable[[FloorPlan], object]]] = {
    "signals": ("signal maps (a .survey.csv file or a .signals folder beside it)", lambda plan: plan.signals),
    "reflectors": ("reflectors", lambda plan: plan.reflectors),
    "signs": ("signs", lambda plan: plan.signs),
    "walls": ("straight walls", lambda plan: len(plan.wall_lines)),
}

Method = TypeVar("Method")


def sensors_needed(chair: Chair) -> tuple[str, ...]:
    """By the chair's localizer."""
    return _localizer_spec(chair).sensors


def finds_itself(chair: Chair) -> bool:
    return _localizer_spec(chair).finds_itself


def matches_scans(chair: Chair) -> bool:
    return _localizer_spec(chair).matches_scans


def learns(plan: FloorPlan, chair: Chair) -> bool:
    """Only scan matching gives a pose that is good enough to learn from."""
    return matches_scans(chair) and can_learn(plan.grid)


def require_methods(plan: FloorPlan, chair: Chair) -> None:
    """Says which name is unknown, or what the localizer needs that the chair or the map lacks."""
    _chosen(_PLANNERS, "planner", chair.methods.planner)
    _chosen(_FOLLOWERS, "follower", chair.methods.follower)
    method, name = _localizer_spec(chair), chair.methods.localizer
    if lacking := [words for words, has in map(_SENSORS.__getitem__, method.sensors) if not has(chair)]:
        raise GazewayError(f"the localizer {name} needs {' and '.join(lacking)}, which the chair's profile lacks")
    if lacking := [words for words, has in map(_LAYERS.__getitem__, method.layers) if not has(plan)]:
        raise GazewayError(f"the localizer {name} needs {' and '.join(lacking)}, which the map {plan.name} lacks")


def make_localizer(plan: FloorPlan, chair: Chair, seed: int, jobs: Executor) -> Localizer:
    require_methods(plan, chair)
    return _localizer_spec(chair).make(plan, chair, np.random.default_rng(seed), jobs)


def make_learning_localizer(plan: FloorPlan, chair: Chair, start: Pose | None, seed: int) -> LearningLocalizer:
    localizer = make_localizer(plan, chair, seed, InlineExecutor())
    if start:
        localizer.place(start)
    return LearningLocalizer(localizer, scan_map_of(plan.grid, chair.mcl.laser_model) if learns(plan, chair) else None)


def make_planner(plan: FloorPlan, chair: Chair) -> Planner:
    return _chosen(_PLANNERS, "planner", chair.methods.planner)(plan, chair)


def make_follower(chair: Chair) -> Follower:
    return _chosen(_FOLLOWERS, "follower", chair.methods.follower)(chair)


def _localizer_spec(chair: Chair) -> _LocalizerSpec:
    return _chosen(_LOCALIZERS, "localizer", chair.methods.localizer)(chair.methods)


def _chosen(table: Mapping[str, Method], kind: str, name: str) -> Method:
    if name not in table:
        raise GazewayError(f"there is no {kind} named {name!r}; choose from: {', '.join(table)}")
    return table[name]
