"""The bitmap of Holm and Pedersen (2008, section 2.2): 1 cm pixels, black for walls, blue for keep-out."""

from pathlib import Path

import numpy as np

from gazeway.geometry import Pose
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.grid import FREE, KEEP_OUT, OCCUPIED, UNKNOWN
from gazeway.world.readers.picture import grey_levels, read_pixels, transparent

RESOLUTION = 0.01


def read_bitmap(path: Path) -> FloorPlan:
    pixels = read_pixels(path)
    grey = grey_levels(pixels)
    cells = np.full(grey.shape, UNKNOWN, np.uint8)
    cells[grey > 225] = FREE
    cells[grey < 100] = OCCUPIED
    if pixels.shape[2] == 4:
        cells[pixels[..., 2].astype(np.int16) - pixels[..., 0] > 60] = KEEP_OUT
    cells[transparent(pixels)] = UNKNOWN
    warning = "a bare picture states no scale, so each pixel is taken as 1 cm"
    if (described := path.with_suffix(".yaml")).is_file():
        warning += f"; for a ROS map, give {described.name} instead"
    return FloorPlan(path.stem, cells, RESOLUTION, Pose(), warnings=(warning,))
