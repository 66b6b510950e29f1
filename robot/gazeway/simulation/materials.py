"""What a bundled home is made of. It is kept apart from the map, so that the navigator cannot learn it."""

from functools import cache

import shapely

import gazeway
from gazeway.files.settings import Name, Settings, read_toml
from gazeway.resources import bundled_folder
from gazeway.simulation.scenario import Box, Rug, Sill, Surface
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.grid import OCCUPIED
from gazeway.world.readers.drawing import read_drawing

_MAPS = bundled_folder(gazeway.__file__, "maps", "maps")


class Finish(Settings):
    """The surface of a box of the map's occupied cells."""

    box: Box
    surface: Surface


class Materials(Settings):
    name: Name = "plain"
    finishes: tuple[Finish, ...] = ()
    sills: tuple[Sill, ...] = ()
    rugs: tuple[Rug, ...] = ()


def materials_of(plan: FloorPlan) -> Materials:
    """Recognizes a bundled home by its name and grid frame, which survive storage, export and editing."""
    for file, materials in _bundled_materials().items():
        if materials.name == plan.name and _frame(plan) == _bundled_frame(file):
            standing = tuple(finish for finish in materials.finishes if _is_solid(plan, finish.box))
            return materials.model_copy(update={"finishes": standing})
    return Materials()


@cache
def _bundled_materials() -> dict[str, Materials]:
    return {file.name: read_toml(file, Materials) for file in sorted(_MAPS.glob("truth/*.toml"))}


@cache
def _bundled_frame(file: str) -> tuple[object, ...]:
    return _frame(read_drawing(_MAPS / file))


def _frame(plan: FloorPlan) -> tuple[object, ...]:
    return plan.cells.shape, plan.resolution, plan.origin


def _is_solid(plan: FloorPlan, box: Box) -> bool:
    cells = plan.grid.cells[plan.grid.covered_by(shapely.box(*box))]
    return bool(cells.size and (cells == OCCUPIED).all())
