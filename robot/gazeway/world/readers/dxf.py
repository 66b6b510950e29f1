"""DXF drawings. Lines, curves and polylines are read, also within blocks; lettering and dimensions are not."""

import io
import logging
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gazeway.errors import GazewayError
from gazeway.files.text import read_text, require_file
from gazeway.geometry import Array
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.readers.options import METRES_IN, ImportOptions, NoScaleError
from gazeway.world.readers.wall_segments import MAX_DRAWING_BYTES, MOST_SEGMENTS, plan_of_walls, require_within_limit

_UNIT_CODES = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m"}
_CURVES = ("ARC", "CIRCLE", "ELLIPSE", "LWPOLYLINE", "POLYLINE", "SPLINE", "SOLID", "TRACE", "3DFACE")
_NO_WALLS = re.compile(r"door|swing|dim|text|anno|defpoints|hatch|grid|title", re.IGNORECASE)
_DEEPEST_BLOCK = 16
_BINARY = b"AutoCAD Binary DXF"

logging.getLogger("ezdxf").setLevel(logging.ERROR)


class DxfLayers(NamedTuple):
    layers: dict[str, Array]  # rows of x, y, x, y
    suggested: list[str]  # the layers that are shown, and whose names do not speak against walls
    units: str | None


def read_dxf(path: Path, options: ImportOptions) -> FloorPlan:
    drawing = read_layers(path)
    by_name = {name.casefold(): name for name in drawing.layers}
    if unknown := [name for name in options.layers or () if name.casefold() not in by_name]:
        raise GazewayError(f"{path} has no layer {unknown[0]!r} with lines; choose from: {', '.join(drawing.layers)}")
    chosen = drawing.suggested if options.layers is None else [by_name[name.casefold()] for name in options.layers]
    if (units := options.units or drawing.units) is None:
        raise NoScaleError(f"{path} states no units: choose them (`gazeway map import --units`)")
    plan = plan_of_walls(
        path, METRES_IN[units] * np.vstack([np.empty((0, 4)), *map(drawing.layers.__getitem__, chosen)])
    )
    left_out = [name for name in drawing.layers if name not in chosen and options.layers is None]
    return replace(plan, warnings=(f"these layers are left out: {', '.join(left_out)}",) * bool(left_out))


def read_layers(path: Path) -> DxfLayers:
    from ezdxf.path import make_path

    document, layers, count = _open(path), defaultdict(list), 0
    try:
        require_within_limit(path, _size_of(path, document.modelspace(), {}, 0))
        for layer, entity in _flattened(document.modelspace(), "0"):
            if entity.dxftype() == "LINE":
                points = np.array([entity.dxf.start.vec2, entity.dxf.end.vec2])
            else:
                curve = make_path(entity)
                corners = np.array([point.vec2 for point in curve.control_vertices()]).reshape(-1, 2)
                tolerance = 0.002 * float(np.ptp(corners, axis=0).max()) if len(corners) else 0.0
                points = np.array([point.vec2 for point in curve.flattening(tolerance)]) if tolerance > 0 else corners
            layers[layer].append(np.c_[points[:-1], points[1:]])
            require_within_limit(path, count := count + len(points) - 1)
    except GazewayError:
        raise
    except Exception as error:  # each kind of damaged entity fails in a way of its own
        raise GazewayError(f"{path} is damaged ({error})") from error
    if not layers:
        raise GazewayError(f"{path} has no walls: its model space holds no lines")
    hidden = {layer.dxf.name.casefold() for layer in document.layers if layer.is_off() or layer.is_frozen()}
    shown = [name for name in sorted(layers) if name.casefold() not in hidden] or sorted(layers)
    suggested = [name for name in shown if not _NO_WALLS.search(name)] or shown
    return DxfLayers(
        {name: np.vstack(layers[name]) for name in sorted(layers)}, suggested, _UNIT_CODES.get(document.units)
    )


def _open(path: Path) -> Any:
    import ezdxf

    require_file(path, MAX_DRAWING_BYTES)
    with path.open("rb") as file:
        start = file.read(len(_BINARY))
    if start.startswith(b"AC10"):
        raise GazewayError(f"{path} is a DWG file; save it as DXF")
    text = None if start == _BINARY else read_text(path, max_bytes=MAX_DRAWING_BYTES).strip() + "\n"
    text = "\n".join(map(str.rstrip, text.split("\n"))) if text and " \n" in text else text
    if text and not re.search(r"^\s*0\s+SECTION\s", text[:10_000], re.MULTILINE):
        raise GazewayError(f"{path} is not a DXF drawing")
    if text and not text.endswith("EOF\n"):
        raise GazewayError(f"{path} is cut short: it does not end in EOF")
    require_within_limit(path, _estimated_segments(text) if text else 0)
    try:
        return ezdxf.read(io.StringIO(text)) if text else ezdxf.readfile(path)
    except Exception as error:  # likewise
        raise GazewayError(f"{path} is damaged or cut short ({str(error) or type(error).__name__})") from error


def _estimated_segments(text: str) -> int:
    """Counted in the text, since parsing a drawing that is too large takes many seconds."""
    corners = re.findall(r"\nAcDbPolyline\n *90\n *(\d{1,9})\n", text)
    straight = text.count("\nLINE\n") + text.count("\nVERTEX\n") + sum(int(count) - 1 for count in corners)
    return straight + text.count("\nARC\n") * 4 + (text.count("\nCIRCLE\n") + text.count("\nELLIPSE\n")) * 16


def _size_of(path: Path, entities: Iterable[Any], sizes: dict[str, int], depth: int) -> int:
    """Counted before any block is unfolded, since a small file can hold blocks of blocks without end."""
    if depth > _DEEPEST_BLOCK:
        raise GazewayError(f"{path} has blocks that are nested more than {_DEEPEST_BLOCK} deep")
    size = 0
    for entity in entities:
        if entity.dxftype() == "INSERT":
            if entity.dxf.name not in sizes:
                sizes[entity.dxf.name] = _size_of(path, entity.block() or (), sizes, depth + 1)
            size += max(sizes[entity.dxf.name], 1) * entity.mcount
        else:
            size += len(entity) if entity.dxftype().endswith("POLYLINE") else 1
    return min(size, MOST_SEGMENTS + 1)


def _flattened(entities: Iterable[Any], inherited: str) -> Iterator[tuple[str, Any]]:
    for entity in entities:
        layer, kind = inherited if entity.dxf.get("layer", "0") == "0" else entity.dxf.layer, entity.dxftype()
        if kind == "INSERT" and entity.block() is not None:
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from _flattened(copy.virtual_entities(), layer)
        elif kind == "MLINE":
            yield from _flattened(entity.virtual_entities(), layer)
        elif kind == "LINE" or (kind in _CURVES and not (kind == "POLYLINE" and entity.get_mode().endswith("Mesh"))):
            yield layer, entity
