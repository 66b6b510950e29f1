"""MobileRobots' ARIA maps, in millimetres and degrees: lines, scanned points, goals and forbidden zones."""

import math
import re
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from gazeway.errors import GazewayError
from gazeway.files.numbers import words_of
from gazeway.files.settings import validate
from gazeway.files.text import parse_number, read_text
from gazeway.geometry import Array, Pose
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.layers import Layers
from gazeway.world.readers.wall_segments import MAX_DRAWING_BYTES, plan_of_walls, require_within_limit

_MOST_ROWS = 2_000_000
_HEADING = re.compile(r"^\s*2D-Map", re.IGNORECASE | re.MULTILINE)
_SECTION = re.compile(r"^[ \t]*(LINES|DATA)[ \t;,]*$", re.IGNORECASE | re.MULTILINE)
_WORD = re.compile(r'"([^"]*)"|([^\s;]+)')
_SECTIONS = {"lines": (4, "numlines"), "data": (2, "numpoints")}
_PLACES = {"goal": False, "goalwithheading": True, "dock": True, "robothome": True}  # whether each has a heading
_HALF_FENCE = 0.05  # metres on each side of a forbidden line
_SCANNED_CELL = 0.05  # metres, for a map of scanned points


def is_aria_map(path: Path) -> bool:
    return bool(_HEADING.search(read_text(path, max_bytes=MAX_DRAWING_BYTES)[:2000]))


def read_aria_map(path: Path) -> FloorPlan:
    text = read_text(path, max_bytes=MAX_DRAWING_BYTES)
    if text.count("\n") > _MOST_ROWS:
        raise GazewayError(f"{path} has too many points: the limit is {_MOST_ROWS:,}")
    head, *rest = _SECTION.split(text)
    bodies = dict(zip(map(str.lower, rest[::2]), rest[1::2], strict=True))
    require_within_limit(path, bodies.get("lines", "").count("\n"))
    facts = [(key.strip().lower(), value) for key, _, value in (line.partition(":") for line in head.split("\n"))]
    lines, points = (_section(path, name, bodies.get(name, ""), dict(facts)) for name in _SECTIONS)
    layers, fences = _cairns(path, [value for key, value in facts if key == "cairn"])
    walls = np.vstack([lines, np.c_[points, points]])
    plan = plan_of_walls(path, walls, fences, _SCANNED_CELL) if len(points) else plan_of_walls(path, walls, fences)
    return replace(plan, **layers.changes)


def _section(path: Path, name: str, body: str, facts: dict[str, str]) -> Array:
    width, count_key = _SECTIONS[name]
    rows = [words for line in body.split("\n") if (words := words_of(line.partition("#")[0]))]
    try:
        numbers = np.array([[parse_number(word) for word in row] for row in rows]).reshape(len(rows), width)
    except ValueError:
        raise GazewayError(
            f"{path} is damaged or cut short: each row under {name.upper()} must be {width} numbers"
        ) from None
    if (stated := facts.get(count_key, "").strip(" \t;,")).isdecimal() and len(rows) < int(stated[:12]):
        raise GazewayError(f"{path} is cut short: {name.upper()} has {len(rows)} of its {stated} rows")
    return numbers / 1000


def _cairns(path: Path, cairns: list[str]) -> tuple[Layers, Array]:
    layers: dict[str, list[dict[str, Any]]] = {"places": [], "areas": [], "reflectors": []}
    fences, names = [], Counter[str]()
    for cairn in cairns:
        kind, *words = [quoted or bare for quoted, bare in _WORD.findall(cairn)] or [""]
        kind = kind.lower()
        if kind not in (*_PLACES, "forbiddenline", "forbiddenarea", "reflector"):
            continue
        try:
            x, y, degrees = map(parse_number, words[:3])
            pose, name = Pose(x / 1000, y / 1000, math.radians(degrees)), " ".join(words[5:6]).strip()
            if kind in _PLACES:
                names[(name := name or kind.capitalize()).casefold()] += 1
                name += f" {names[name.casefold()]}" * (names[name.casefold()] > 1)
                layers["places"].append(
                    {"name": name, "x": pose.x, "y": pose.y, "theta": pose.theta if _PLACES[kind] else None}
                )
                continue
            ends = np.array([parse_number(word) for word in words[6:10]]).reshape(2, 2) / 1000
        except ValueError:
            raise GazewayError(f"{path} has a damaged line: Cairn:{cairn[:60]}") from None
        if kind == "reflector":
            layers["reflectors"].append(dict(zip("xy", ends.mean(axis=0).tolist(), strict=True)))
            continue
        if kind == "forbiddenline":
            fences.append(ends.ravel())
            corners = shapely.get_coordinates(shapely.LineString(ends).buffer(_HALF_FENCE, cap_style="square"))
        else:
            corners = pose.transform(shapely.get_coordinates(shapely.box(*ends.ravel())))
        layers["areas"].append({"kind": "keep_out", "name": name, "corners": corners[:-1].round(4).tolist()})
    return validate(layers, Layers, str(path)), np.reshape(fences, (-1, 4))
