"""Nav2's keep-out masks: a ROS map, or a picture of the map's own size, that is black where the chair must not go."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import ndimage

from gazeway.errors import GazewayError
from gazeway.geometry import Array, Pose
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.grid import FREE, KEEP_OUT, OCCUPIED
from gazeway.world.readers.picture import grey_levels, read_pixels, transparent
from gazeway.world.readers.ros import read_ros_map


def masked(plan: FloorPlan, path: Path, is_confined: bool = False) -> FloorPlan:
    if path.suffix.lower() in (".yaml", ".yml"):
        zones = _laid_on(plan, read_ros_map(path, is_confined))
    else:
        pixels = read_pixels(path)
        zones = (grey_levels(pixels) < 90) & ~transparent(pixels)
        if zones.shape != plan.cells.shape:
            raise GazewayError(f"{path} is not of the map's size, so give its .yaml file too")
    zones &= plan.cells == FREE
    warning = (f"the mask {path.name} covers none of the floor",) * (not zones.any())
    return replace(plan, cells=np.where(zones, np.uint8(KEEP_OUT), plan.cells), warnings=plan.warnings + warning)


def _laid_on(plan: FloorPlan, mask: FloorPlan) -> Array:
    ratio, zones = plan.resolution / mask.resolution, (mask.cells == OCCUPIED).view(np.uint8)
    if ratio > 1.01:  # a fine line must not fall between the map's cells
        zones = ndimage.maximum_filter(zones, int(np.ceil(ratio)) | 1)
    first = mask.origin.between(plan.origin.compose(Pose(plan.resolution / 2, plan.resolution / 2)))
    cos, sin = ratio * np.cos(first.theta), ratio * np.sin(first.theta)
    offset = first.y / mask.resolution - 0.5, first.x / mask.resolution - 0.5
    turn = [[cos, sin], [-sin, cos]]
    return ndimage.affine_transform(zones, turn, offset, plan.cells.shape, order=0, mode="grid-constant") > 0
