"""How long the chair has been lost, and what people have told it meanwhile."""

import time
from collections.abc import Callable
from typing import NamedTuple

import shapely

from gazeway.geometry import Pose
from gazeway.trips.orders import Order, SearchWithin, SetPose
from gazeway.world.floor_plan import FloorPlan
from gazeway_server.worker.messages import WorkerReport


class SearchArea(NamedTuple):
    name: str  # empty for a part of the plan
    shape: shapely.Polygon


class PoseSearch:
    def __init__(self, send: Callable[[Order], None]) -> None:
        self._send = send
        self.area: SearchArea | None = None  # where the rider says that they are
        self._began, self._has_worker = time.monotonic(), False

    @property
    def seconds(self) -> float:
        """Since the chair was last localized, or was told where to search."""
        return time.monotonic() - self._began

    def note(self, report: WorkerReport | None) -> None:
        """A new worker knows of no area, and begins its search afresh."""
        if not (report and self._has_worker) or report.snapshot.estimate.localized:
            self._reset()
        self._has_worker = report is not None

    def narrow_to(self, area: SearchArea) -> None:
        self._reset()
        self.area = area
        self._search(area.shape)

    def widen(self, plan: FloorPlan) -> None:
        self._reset()
        self._search(shapely.box(*plan.grid.bounds))

    def set_pose(self, pose: Pose) -> None:
        self._reset()
        self._send(SetPose(pose))

    def _reset(self) -> None:
        self.area, self._began = None, time.monotonic()

    def _search(self, shape: shapely.Polygon) -> None:
        self._send(SearchWithin(tuple(shape.exterior.coords[:-1])))
