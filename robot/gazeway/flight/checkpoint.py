"""A checkpoint: the navigator's pickled state between two cycles, from which a replay starts.

Parts that follow from the map, its learnt layer and the profile alone are stored as indices, since a fresh navigator
has the same parts in the same order. Unpickling admits only the navigator's own classes and plain data.
"""

import hashlib
import io
import pickle
from collections.abc import Iterator
from enum import Enum
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import numpy as np
from scipy import spatial

from gazeway.flight.job_ledger import ReplayableExecutor
from gazeway.localization.beam_model import BeamModel
from gazeway.localization.global_search import GlobalSearch
from gazeway.localization.likelihood_field import LikelihoodField
from gazeway.navigator import Navigator
from gazeway.perception.view import EMPTY_VIEW
from gazeway.profile.chair import Chair
from gazeway.world.distance import DistanceField
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.grid import Grid
from gazeway.world.rays import RayMap
from gazeway.world.signals import SignalMap

_STATIC_TYPES = (
    Chair,
    FloorPlan,
    Grid,
    DistanceField,
    RayMap,
    SignalMap,
    GlobalSearch,
    LikelihoodField,
    BeamModel,
    ReplayableExecutor,
    spatial.KDTree,
    FunctionType,
)
_OWN_MODULES = ("navigator", "events", "geometry", "kalman", "flight.job_ledger", "working_map")
_OWN_PACKAGES = ("world", "learning", "profile", "perception", "localization", "planning", "control", "safety", "trips")
_ALLOWED_GLOBALS = {
    "builtins": ("complex", "slice", "list", "int", "float"),
    "collections": ("deque", "defaultdict"),
    "numpy": ("dtype", "ndarray"),
    "numpy._core.multiarray": ("scalar", "_reconstruct"),
    "numpy._core.numeric": ("_frombuffer",),
    "numpy.random._pcg64": ("PCG64",),
    "numpy.random._pickle": ("__generator_ctor", "__bit_generator_ctor"),
    "numpy.random.bit_generator": ("SeedSequence", "__pyx_unpickle_SeedSequence"),
    "shapely.io": ("from_wkb",),
}


@cache
def source_hash() -> str:
    """A hash of the navigator's source code. A checkpoint is loaded only by the code that wrote it."""
    root = Path(__file__).parents[1]
    files = sorted(file for name in _OWN_PACKAGES for file in (root / name).rglob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in [*sorted(root.glob("*.py")), *files])).hexdigest()


class Checkpoints:
    """To load a checkpoint, the fresh navigator must have been given the learnt layer that the saved one had."""

    def __init__(self, fresh: Navigator) -> None:
        of_the_map = {id(part): part for part in _map_parts(fresh)}
        self._static, self._fresh = [EMPTY_VIEW, *_static_parts(fresh, of_the_map)], fresh

    def save(self, navigator: Navigator) -> bytes:
        numbers = {id(part): number for number, part in enumerate([*self._static, *_map_parts(navigator)])}
        file = io.BytesIO()

        class Pickler(pickle.Pickler):
            def persistent_id(self, part: object) -> int | None:
                return numbers.get(id(part))

            def reducer_override(self, part: object) -> Any:
                return (type(part), (part.value,)) if isinstance(part, Enum) else NotImplemented

        Pickler(file, 5).dump(navigator)
        return file.getvalue()

    def load(self, data: bytes) -> Navigator:
        static = [*self._static, *_map_parts(self._fresh)]

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, number: int) -> object:
                return static[number]

            def find_class(self, module: str, name: str) -> Any:
                if name in _ALLOWED_GLOBALS.get(module, ()):
                    return super().find_class(module, name)
                package, _, inner = module.partition(".")
                if (
                    package == "gazeway"
                    and "." not in name
                    and (inner in _OWN_MODULES or inner.split(".")[0] in _OWN_PACKAGES)
                ):
                    found = super().find_class(module, name)
                    if isinstance(found, type) and found.__module__ == module:
                        return found
                raise pickle.UnpicklingError(f"{module}.{name} is no part of a navigator")

        if not isinstance(navigator := Unpickler(io.BytesIO(data)).load(), Navigator):
            raise pickle.UnpicklingError("it holds no navigator")
        return navigator


def _map_parts(navigator: Navigator) -> list[object]:
    """They change as the chair learns, but follow from the map and the learnt layer."""
    scans, (walls, *driving) = navigator.map.for_scans, navigator.map.for_driving
    grids = [scans.stored, scans.grid, scans.model, scans.search]
    return [*grids, *scans.stored_walls, *scans.bare_walls, *scans.walls, *walls, *driving]


def _static_parts(part: object, seen: dict[int, object]) -> Iterator[object]:
    if id(part) in seen or isinstance(part, type) or (isinstance(part, np.ndarray) and part.flags.writeable):
        return
    seen[id(part)] = part
    if isinstance(part, (*_STATIC_TYPES, np.ndarray)):
        yield part
    elif isinstance(part, list | tuple) or type(part).__module__.startswith("gazeway."):
        for inner in part if isinstance(part, list | tuple) else list(getattr(part, "__dict__", {}).values()):
            yield from _static_parts(inner, seen)
