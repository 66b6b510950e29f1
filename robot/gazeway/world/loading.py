"""Opens a map by file or by bundled name."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from gazeway.errors import GazewayError
from gazeway.world import home_file
from gazeway.world.floor_plan import FloorPlan, Place, Reflector, Sign
from gazeway.world.grid import FREE, OCCUPIED
from gazeway.world.readers.aria import is_aria_map, read_aria_map
from gazeway.world.readers.bitmap import read_bitmap
from gazeway.world.readers.drawing import bundled_drawings, read_drawing
from gazeway.world.readers.dxf import read_dxf
from gazeway.world.readers.floor_picture import read_floor_picture
from gazeway.world.readers.marks import read_places, read_reflectors
from gazeway.world.readers.mask import masked
from gazeway.world.readers.options import ImportOptions
from gazeway.world.readers.outlines import read_outlines
from gazeway.world.readers.ros import read_ros_map
from gazeway.world.readers.signals import signals_beside

PICTURES = (".png", ".bmp", ".pgm", ".ppm", ".pbm", ".gif", ".tif", ".tiff", ".jpg", ".jpeg", ".jfif", ".webp")
DESCRIPTIONS = (".yaml", ".yml")
TEXTS = (".txt", ".csv", ".tsv", ".dat", ".seg", ".poly")
SIDECAR_SUFFIXES = (".keepout.yaml", ".survey.csv", ".places.csv", ".reflectors.csv")
KINDS = "a picture, a PDF, a ROS .yaml, a .dxf, an ARIA .map, a .txt of walls, a drawn .toml or a .gazeway home"

_SMALLEST_HOME_M2 = 4.0


def _read_first_floor(path: Path, _: ImportOptions) -> FloorPlan:
    first, *others = home_file.read_home(path)
    return replace(first, warnings=(f"of {len(others) + 1} floors, {first.name} is used",) * bool(others))


READERS: dict[str, Callable[[Path, ImportOptions], FloorPlan]] = {
    **dict.fromkeys(DESCRIPTIONS, lambda path, _: read_ros_map(path)),
    **dict.fromkeys((*PICTURES, ".pdf"), read_floor_picture),
    **dict.fromkeys(TEXTS, read_outlines),
    ".toml": lambda path, _: read_drawing(path),
    ".dxf": read_dxf,
    ".map": lambda path, options: read_aria_map(path) if is_aria_map(path) else read_outlines(path, options),
    home_file.SUFFIX: _read_first_floor,
}


def path_of(source: str | Path) -> Path:
    bundled = bundled_drawings()
    path = bundled.get(str(source), Path(source))
    if path.suffix.lower() not in READERS:
        raise GazewayError(f"{source} is not a map: give {KINDS}, or a bundled name ({', '.join(bundled)})")
    return path


def load_map(source: str | Path) -> FloorPlan:
    """A bare picture is taken for a bitmap of 1 cm pixels."""
    path = path_of(source)
    is_bitmap = path.suffix.lower() in PICTURES
    plan = read_bitmap(path) if is_bitmap else READERS[path.suffix.lower()](path, ImportOptions())
    return validated(with_sidecar_files(plan, path), path)


def with_sidecar_files(plan: FloorPlan, path: Path, is_confined: bool = False) -> FloorPlan:
    if path.suffix.lower() == home_file.SUFFIX:
        return plan
    if (mask := path.with_suffix(".keepout.yaml")).exists():
        plan = masked(plan, mask, is_confined)
    for suffix, read in ((".places.csv", read_places), (".reflectors.csv", read_reflectors)):
        if path.with_suffix(suffix).exists():
            plan = replace(plan, **read(path.with_suffix(suffix)).changes)
    return replace(plan, signals=signals_beside(path, plan))


def validated(plan: FloorPlan, source: object) -> FloorPlan:
    """Refuses a plan without floor, and adds a warning for everything that is doubtful."""
    floor, warnings, signals = plan.square_metres(FREE), list(plan.warnings), plan.signals
    if floor == 0:
        raise GazewayError(f"{source} has no floor: no cell of it is free, or lies between walls")
    if floor < _SMALLEST_HOME_M2:
        warnings.append(f"only {floor:.1f} m2 is floor; check the scale")
    if plan.square_metres(OCCUPIED) == 0:
        warnings.append("the map has no walls, so the chair cannot find itself on it")
    marks: dict[str, list[Reflector | Sign | Place]] = {
        "reflectors and signs": [*plan.reflectors, *plan.signs],
        "places": [*plan.places],
    }
    for kind, some in marks.items():
        if astray := sum(not plan.grid.contains(mark.x, mark.y) for mark in some):
            warnings.append(f"{kind} that lie outside the map: {astray}")
    if signals and not any(plan.grid.at(x, y) == FREE for x, y in signals.nodes.tolist()):
        signals = None
        warnings.append("its Wi-Fi signals cover none of its floor, and are left out; a survey must be in metres")
    return replace(plan, warnings=tuple(warnings), signals=signals)
