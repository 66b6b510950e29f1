"""The map that the chair drives by: the stored one under the learnt layer, in every form that the navigator needs."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from gazeway.localization.scan_map import ScanMap, scan_map_of
from gazeway.methods import make_planner
from gazeway.planning.costmap import costmap_of
from gazeway.planning.footprint import footprint_of
from gazeway.planning.planner import Planner
from gazeway.profile.chair import Chair
from gazeway.world.distance import DistanceField
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.grid import Grid
from gazeway.world.learnt_layer import LearntLayer, plan_to_drive_on
from gazeway.world.walls import Walls, walls_of


class DrivingMap(NamedTuple):
    """Learnt furniture is not in it. That joins obstacle memory, where a glance clears it and no goal is refused."""

    walls: Walls  # an echo that they do not explain is an obstacle
    planner: Planner
    clearance: DistanceField

    @classmethod
    def of(cls, plan: FloorPlan, chair: Chair) -> "DrivingMap":
        costmap = costmap_of(plan.grid, footprint_of(chair.outline).radius)
        return cls(walls_of(plan.grid), make_planner(plan, chair), costmap.fine)


@dataclass(frozen=True, eq=False)
class WorkingMap:
    plan: FloorPlan  # as stored
    chair: Chair
    for_scans: ScanMap
    for_driving: DrivingMap

    @classmethod
    def of(cls, plan: FloorPlan, chair: Chair) -> "WorkingMap":
        return cls(plan, chair, scan_map_of(plan.grid, chair.mcl.laser_model), DrivingMap.of(plan, chair))

    @property
    def stored(self) -> Grid:
        return self.for_scans.stored

    @property
    def stored_walls(self) -> Walls:
        return self.for_scans.stored_walls

    @property
    def layer(self) -> LearntLayer:
        return self.for_scans.layer

    def revised(self, layer: LearntLayer) -> "WorkingMap":
        revised = replace(self, for_scans=self.for_scans.revised(layer))
        if layer.doors == self.layer.doors and layer.vacated is self.layer.vacated:
            return revised
        return replace(revised, for_driving=DrivingMap.of(plan_to_drive_on(self.plan, layer), self.chair))
