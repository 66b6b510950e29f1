"""Small homes for tests, and the public data where it is present."""

from functools import lru_cache
from pathlib import Path

import numpy as np
import pytest
import shapely
from PIL import Image

from gazeway.geometry import Pose
from gazeway.profile.chair import Chair
from gazeway.world.grid import FREE
from testbed.layouts import home

ROOT = Path(__file__).parents[2]
DATA = ROOT.parent / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the public data in ../shared/data is absent")


def two_rooms(door, **options):
    """A door of the given width at (4, 2), between rooms that do not look alike."""
    return home((0, 0, 3.95, 4), (4.05, 0.5, 7.5, 5), (3.9, 2 - door / 2, 4.1, 2 + door / 2), **options)


@lru_cache(maxsize=1)
def _solid_squares(grid):
    x, y = grid.centres(grid.cells != FREE).T
    half = grid.resolution / 2
    return shapely.STRtree(shapely.box(x - half, y - half, x + half, y + half))


def true_clearance(plan, poses, chair=None):
    """From the outline to the nearest cell that is not floor, by shapely and so apart from the product's kernels."""
    corners = (chair or Chair()).corners
    outlines = shapely.polygons([Pose(*pose).transform(corners) for pose in poses])
    return _solid_squares(plan.grid).query_nearest(outlines, return_distance=True, all_matches=False)[1]


def save_ros_map(plan, folder, **changes):
    Image.fromarray(np.array([254, 205, 0], np.uint8)[plan.cells[::-1]]).save(folder / "home.pgm")
    values = {"image": "home.pgm", "resolution": plan.resolution, "origin": list(plan.origin), "negate": 0}
    values |= {"occupied_thresh": 0.65, "free_thresh": 0.25, **changes}
    (folder / "home.yaml").write_text("".join(f"{key}: {value}\n" for key, value in values.items()))
    return folder / "home.yaml"
