"""A whole home in one file: a ZIP archive with `home.json`, and each floor's cells and signals as raw bytes."""

import io
import json
import zipfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from pydantic import Field

from gazeway.errors import GazewayError
from gazeway.files.archive import Archive
from gazeway.files.settings import Coordinate, Settings, validate
from gazeway.geometry import Pose
from gazeway.world.floor_plan import COARSEST_CELL, FINEST_CELL, MAX_CELLS, FloorPlan
from gazeway.world.grid import KEEP_OUT
from gazeway.world.layers import Layers, Title, layers_of
from gazeway.world.readers.wall_segments import MOST_SEGMENTS
from gazeway.world.signals import MOST_ACCESS_POINTS, SignalMap

SUFFIX = ".gazeway"
INDEX = "home.json"
FORMAT = 1  # the version of a home file
_MOST_FLOORS = 100
_MAX_INDEX_BYTES = 20_000_000


class _Signals(Settings):
    addresses: tuple[Title, ...] = Field(min_length=1, max_length=MOST_ACCESS_POINTS)
    rows: int = Field(ge=1)
    columns: int = Field(ge=1)
    spacing: float = Field(gt=0)
    x: Coordinate
    y: Coordinate


class _Floor(Layers):
    name: Title
    rows: int = Field(ge=1)
    columns: int = Field(ge=1)
    resolution: float = Field(ge=FINEST_CELL, le=COARSEST_CELL)
    origin: tuple[Coordinate, Coordinate, Coordinate]
    drawn_lines: tuple[tuple[Coordinate, Coordinate, Coordinate, Coordinate], ...] = Field(max_length=MOST_SEGMENTS)
    signals: _Signals | None


class _Home(Settings):
    format: int
    floors: tuple[_Floor, ...] = Field(min_length=1, max_length=_MOST_FLOORS)


def home_bytes(floors: Sequence[FloorPlan]) -> bytes:
    members, entries = {}, []
    for number, plan in enumerate(floors, 1):
        entry = {"name": plan.name, "rows": len(plan.cells), "columns": plan.cells.shape[1], "signals": None}
        members[f"{number}.cells"] = plan.cells.tobytes()
        if signals := plan.signals:
            members[f"{number}.signals"] = signals.dbm.astype("<f4").tobytes()
            _, rows, columns = signals.dbm.shape
            frame = {"spacing": signals.spacing, "x": signals.x, "y": signals.y}
            entry["signals"] = {"addresses": signals.addresses, "rows": rows, "columns": columns, **frame}
        frame_and_lines = {"resolution": plan.resolution, "origin": plan.origin, "drawn_lines": plan.drawn_lines}
        entries.append(entry | frame_and_lines | layers_of(plan))
    return zipped({INDEX: json.dumps({"format": FORMAT, "floors": entries}, indent=1).encode(), **members})


def zipped(members: dict[str, bytes]) -> bytes:
    """Without dates, so that the same content gives the same bytes."""
    with io.BytesIO() as file:
        with zipfile.ZipFile(file, "w") as archive:
            for name, data in members.items():
                archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
        return file.getvalue()


def is_home(path: Path) -> bool:
    """A browser may have named it .zip."""
    if path.suffix.lower() != ".zip":
        return path.suffix.lower() == SUFFIX
    with Archive(path) as archive:
        return INDEX in archive.sizes


def read_home(path: Path) -> list[FloorPlan]:
    with Archive(path) as archive:
        try:
            values = json.loads(archive.read(INDEX, _MAX_INDEX_BYTES))
        except (ValueError, RecursionError) as error:
            raise GazewayError(f"{path} is damaged: its {INDEX} is not valid JSON") from error
        if isinstance(values, dict) and isinstance(values.get("format"), int) and values["format"] > FORMAT:
            raise GazewayError(f"{path} was written by a newer Gazeway; upgrade to open it")
        floors = validate(values, _Home, str(path)).floors
        if any(floor.rows * floor.columns > MAX_CELLS for floor in floors):
            raise GazewayError(f"{path} is too large: the limit is {MAX_CELLS // 1_000_000} million cells a floor")
        return [_plan_of(archive, number, floor) for number, floor in enumerate(floors, 1)]


def _plan_of(archive: Archive, number: int, floor: _Floor) -> FloorPlan:
    def array(name: str, kind: str, *shape: int) -> np.ndarray:
        size = np.dtype(kind).itemsize * int(np.prod(shape, dtype=object))
        if len(data := archive.read(f"{number}.{name}", size)) != size:
            raise GazewayError(f"{archive.path} is damaged: the {name} of {floor.name} are cut short")
        return np.frombuffer(data, kind).reshape(shape)

    cells, signals = array("cells", "u1", floor.rows, floor.columns), None
    if cells.max() > KEEP_OUT:
        raise GazewayError(f"{archive.path} is damaged: {floor.name} has cells of no known kind")
    if frame := floor.signals:
        dbm = array("signals", "<f4", len(frame.addresses), frame.rows, frame.columns)
        signals = SignalMap(frame.addresses, dbm, frame.spacing, frame.x, frame.y)
    origin = Pose(*floor.origin)
    return FloorPlan(
        floor.name, cells, floor.resolution, origin, **floor.changes, signals=signals, drawn_lines=floor.drawn_lines
    )
