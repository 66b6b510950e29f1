"""Opens a map by file or by bundled name."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import gazeway
from gazeway.errors import GazewayError
from gazeway.resources import bundled_folder
from gazeway.world.floor_plan import FloorPlan, Reflector, Sign
from gazeway.world.grid import FREE, OCCUPIED
from gazeway.world.readers.bitmap import read_bitmap
from gazeway.world.readers.drawing import read_drawing
from gazeway.world.readers.ros import read_ros_map
from gazeway.world.readers.signals import signals_beside

_BUNDLED = bundled_folder(gazeway.__file__, "maps", "maps")
_READERS: dict[str, Callable[[Path], FloorPlan]] = {
    ".yaml": read_ros_map,
    ".yml": read_ros_map,
    ".toml": read_drawing,
    **dict.fromkeys((".png", ".bmp", ".pgm", ".ppm", ".gif", ".tif", ".tiff", ".jpg", ".jpeg"), read_bitmap),
}
_SMALLEST_HOME_M2 = 4.0


def load_map(source: str | Path) -> FloorPlan:
    bundled = {file.stem: file for file in sorted(_BUNDLED.glob("*.toml"))}
    path = bundled.get(str(source), Path(source))
    reader = _READERS.get(path.suffix.lower())
    if reader is None:
        kinds = f"a ROS .yaml, a drawn .toml, a picture, or a bundled name ({', '.join(bundled)})"
        raise GazewayError(f"{source} is not a map: give {kinds}")
    plan = reader(path)
    floor = plan.square_metres(FREE)
    if floor == 0:
        raise GazewayError(f"{path} has no floor: no cell of it is free")
    warnings = list(plan.warnings)
    if floor < _SMALLEST_HOME_M2:
        warnings.append(f"only {floor:.1f} m2 is floor; check the scale")
    if plan.square_metres(OCCUPIED) == 0:
        warnings.append("the map has no walls, so the chair cannot find itself on it")
    marks: list[Reflector | Sign] = [*plan.reflectors, *plan.signs]
    if astray := sum(not plan.grid.contains(mark.x, mark.y) for mark in marks):
        warnings.append(f"reflectors and signs that lie outside the map: {astray}")
    signals = signals_beside(path, plan)
    if signals and not any(plan.grid.at(x, y) == FREE for x, y in signals.nodes.tolist()):
        signals = None
        warnings.append("its Wi-Fi signals cover none of its floor, and are left out; a survey must be in metres")
    return replace(plan, warnings=tuple(warnings), signals=signals)
