"""Occupancy grids as PNG pictures, for the pages."""

import base64
import io

import numpy as np
from PIL import Image

from gazeway.geometry import Array
from gazeway.world.grid import OCCUPIED, UNKNOWN, Grid

_CELL_COLOURS = bytes.fromhex("fffdf9ff 00000000 45525cff d5def0ff")  # free, unknown, occupied, keep-out
_DIFFERENCE_COLOURS = bytes.fromhex("00000000 c9955cb0 7fc4f0ff")  # alike, solid only in the world, only on the map


def png_of(cells: Array, colours: bytes = _CELL_COLOURS) -> bytes:
    image, file = Image.fromarray(cells[::-1]), io.BytesIO()
    image.putpalette(colours, "RGBA")
    image.save(file, "PNG")
    return file.getvalue()


def differences_png(on_map: Grid, world: Grid) -> bytes:
    """It has the map's cells, each compared with the world at its middle."""
    rows, columns = (
        np.clip((start + (np.arange(count) + 0.5) * on_map.resolution) // world.resolution, 0, most - 1).astype(int)
        for start, count, most in zip(
            (on_map.y - world.y, on_map.x - world.x), on_map.cells.shape, world.cells.shape, strict=True
        )
    )
    truth = world.cells[np.ix_(rows, columns)]  # beyond its edge, a grid's border of unknown space goes on
    is_solid, is_drawn = truth == OCCUPIED, on_map.cells == OCCUPIED
    differences = (is_solid & ~is_drawn).astype(np.uint8)
    differences[is_drawn & ~is_solid & (truth != UNKNOWN)] = 2
    return png_of(differences, _DIFFERENCE_COLOURS)


def data_url(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"
