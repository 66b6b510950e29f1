"""Every localizer, planner and follower, by the name that a chair profile or the command line gives."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from typing import TypeVar

import numpy as np

from gazeway.chair import Chair
from gazeway.control.follower import Follower
from gazeway.control.predictive import PredictiveFollower
from gazeway.errors import GazewayError
from gazeway.localization.localizer import Localizer
from gazeway.localization.mcl import MonteCarloLocalizer
from gazeway.planning.outline import OutlinePlanner
from gazeway.planning.planner import Planner
from gazeway.world.floor_plan import FloorPlan

_LOCALIZERS: dict[str, Callable[[FloorPlan, Chair, np.random.Generator, Executor], Localizer]] = {
    "mcl": MonteCarloLocalizer
}
_PLANNERS: dict[str, Callable[[FloorPlan, Chair], Planner]] = {"outline": OutlinePlanner}
_FOLLOWERS: dict[str, Callable[[Chair], Follower]] = {"predictive": PredictiveFollower}

Method = TypeVar("Method")


def make_localizer(plan: FloorPlan, chair: Chair, seed: int, jobs: Executor) -> Localizer:
    return _chosen(_LOCALIZERS, "localizer", chair.methods.localizer)(plan, chair, np.random.default_rng(seed), jobs)


def make_planner(plan: FloorPlan, chair: Chair) -> Planner:
    return _chosen(_PLANNERS, "planner", chair.methods.planner)(plan, chair)


def make_follower(chair: Chair) -> Follower:
    return _chosen(_FOLLOWERS, "follower", chair.methods.follower)(chair)


def _chosen(table: Mapping[str, Method], kind: str, name: str) -> Method:
    if name not in table:
        raise GazewayError(f"there is no {kind} named {name!r}; choose from: {', '.join(table)}")
    return table[name]
