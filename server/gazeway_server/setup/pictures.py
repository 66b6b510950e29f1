"""Occupancy grids as PNG pictures, for the pages."""

import base64
import io

from PIL import Image

from gazeway.geometry import Array

_CELL_COLOURS = bytes.fromhex("fffdf9ff 00000000 45525cff d5def0ff")  # free, unknown, occupied, keep-out


def png_of(cells: Array) -> bytes:
    image, file = Image.fromarray(cells[::-1]), io.BytesIO()
    image.putpalette(_CELL_COLOURS, "RGBA")
    image.save(file, "PNG")
    return file.getvalue()


def data_url(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"
