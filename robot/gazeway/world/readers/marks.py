"""Places and reflectors, as CSV. Reflectors may also be bare rows of x and y (Schneider and Westhoff)."""

import math
from pathlib import Path
from typing import Any

from gazeway.errors import GazewayError
from gazeway.files.numbers import number_rows, words_of
from gazeway.files.settings import validate
from gazeway.files.table import numbers_of, read_cells, read_table, require_once, text_of
from gazeway.files.text import read_text, require_legible
from gazeway.world.layers import Layers
from gazeway.world.readers.options import ImportOptions
from gazeway.world.readers.outlines import metres_per_unit

_ANGLES = ("theta", "degrees")


def read_marks(path: Path) -> Layers:
    """Places if it has a column of names and no word of reflectors; otherwise reflectors."""
    is_of_places = "name" in _first_words(path) and "reflect" not in path.name.lower()
    return read_places(path) if is_of_places or "place" in path.name.lower() else read_reflectors(path)


def read_places(path: Path) -> Layers:
    header, rows = read_cells(path, ["name", "x", "y"])
    require_legible(path)
    require_once(path, header, ("name", "x", "y", "icon", *_ANGLES))
    places: list[dict[str, Any]] = []
    for where, cells in rows:
        numbers = numbers_of(cells, ("x", "y", *_ANGLES), _ANGLES, where)
        theta = math.radians(numbers["degrees"]) if "degrees" in numbers else numbers.get("theta")
        if abs(numbers.get("theta", 0)) > math.tau + 0.01:
            raise GazewayError(f"{where}: theta is in radians; for degrees, name the column degrees")
        name, icon = " ".join(text_of(cells.get("name", "")).split()), cells.get("icon", "").lower() or "pin"
        if not name:
            raise GazewayError(f"{where}: the place has no name")
        places.append({"name": name, "x": numbers["x"], "y": numbers["y"], "theta": theta, "icon": icon})
    return validate({"places": places}, Layers, str(path))


def read_reflectors(path: Path) -> Layers:
    text = read_text(path)
    if {"x", "y"} <= _first_words(path):
        points = [[row["x"], row["y"]] for row in read_table(path, ("x", "y"))]
    else:
        rows = number_rows(path, text)
        if line := next((line for line, numbers in rows if len(numbers) != 2), None):
            raise GazewayError(
                f"{path}, line {line}: a reflector is two numbers, x and y; places need a column of names"
            )
        points = [numbers for _, numbers in rows]
    scale = metres_per_unit(text, ImportOptions())
    return validate(
        {"reflectors": [{"x": round(x * scale, 6), "y": round(y * scale, 6)} for x, y in points]}, Layers, str(path)
    )


def _first_words(path: Path) -> set[str]:
    lines = [line.partition("#")[0] for line in read_text(path).lower().split("\n") if line.strip()][:20]
    return {word for line in lines for word in words_of(line.replace(",", " "))}
