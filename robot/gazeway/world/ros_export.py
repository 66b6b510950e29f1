"""A floor plan as a ROS map. What that cannot hold goes into files beside it, which `load_map` finds again."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import yaml
from PIL import Image

from gazeway.files.table import safe_cell
from gazeway.files.writing import replace_bytes
from gazeway.geometry import Array, Pose
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.grid import KEEP_OUT
from gazeway.world.loading import SIDECAR_SUFFIXES
from gazeway.world.readers.ros import UNKNOWN_GREY

_GREYS = np.array([254, UNKNOWN_GREY, 0, 254], np.uint8)  # free, unknown, occupied, keep-out
_SURVEY_SPACING = 0.5


def ros_files(plan: FloorPlan, stem: str) -> dict[str, bytes]:
    files = _map_files(stem, _GREYS[plan.cells], plan.resolution, plan.origin)
    if (zones := _keep_out_cells(plan)).any():
        files |= _map_files(f"{stem}.keepout", np.where(zones, np.uint8(0), _GREYS[0]), plan.resolution, plan.origin)
    if plan.places:
        rows = [(safe_cell(place.name), place.x, place.y, place.theta, safe_cell(place.icon)) for place in plan.places]
        files[f"{stem}.places.csv"] = _table(("name", "x", "y", "theta", "icon"), rows)
    if plan.reflectors:
        files[f"{stem}.reflectors.csv"] = _table("xy", [(one.x, one.y) for one in plan.reflectors])
    if signals := plan.signals:
        nodes = signals.nodes[np.unique(np.floor(signals.nodes / _SURVEY_SPACING), axis=0, return_index=True)[1]]
        readings = np.c_[nodes, np.transpose([np.minimum(signals.at(name, nodes), -1) for name in signals.addresses])]
        files[f"{stem}.survey.csv"] = _table(
            ("x", "y", *signals.addresses), np.nan_to_num(readings, nan=-100).round(2).tolist()
        )
    return files


def save_ros_map(plan: FloorPlan, path: Path) -> list[Path]:
    """The description is written last, so that it never names a picture that is missing."""
    files = ros_files(plan, path.stem)
    files[path.name] = files.pop(f"{path.stem}.yaml")
    for name, data in files.items():
        replace_bytes(path.with_name(name), data)
    for suffix in SIDECAR_SUFFIXES:  # left from another map, they would be read with this one
        if path.stem + suffix not in files and (stale := path.with_name(path.stem + suffix)).is_file():
            stale.replace(stale.with_name(f"{stale.name}.old"))
    return [path.with_name(name) for name in reversed(files)]


def _keep_out_cells(plan: FloorPlan) -> Array:
    zones, sheet = plan.cells == KEEP_OUT, plan.sheet
    for area in plan.areas:
        if area.kind == "keep_out":
            zones[sheet.covered_by(plan.on_sheet(area.shape).buffer(plan.resolution * 0.49, join_style="mitre"))] = True
    return zones


def _map_files(stem: str, greys: Array, resolution: float, origin: Pose) -> dict[str, bytes]:
    picture = io.BytesIO()
    Image.fromarray(greys[::-1]).save(picture, "PPM")
    frame = {"resolution": float(resolution), "origin": [round(float(value), 9) for value in origin]}
    reading = {"negate": 0, "occupied_thresh": 0.65, "free_thresh": 0.196}
    description = {"image": f"{stem}.pgm", "mode": "trinary", **frame, **reading}
    text = yaml.safe_dump(description, sort_keys=False, default_flow_style=None, allow_unicode=True)
    return {f"{stem}.pgm": picture.getvalue(), f"{stem}.yaml": text.encode()}


def _table(header: Iterable[str], rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([list(header), *rows])
    return text.getvalue().encode()
