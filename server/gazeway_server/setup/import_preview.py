"""Previews of uploaded floor plans, on which a user marks a length or chooses layers."""

import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PIL import Image
from pydantic import BaseModel, Field

from gazeway.world import home_file
from gazeway.world.importing import classify_files, unpacked
from gazeway.world.loading import PICTURES
from gazeway.world.readers.dxf import read_layers
from gazeway.world.readers.floor_picture import pixels_of
from gazeway_server.setup.pictures import data_url

_LONG_SIDE = 2400  # pixels
_MAX_LINES = 20_000  # of a DXF drawing


class DrawnLayer(BaseModel):
    name: str
    is_suggested: bool
    lines: list[list[float]] = Field(
        description="Rows of x, y, x, y in the drawing's units; a sample if they are many."
    )


class Preview(BaseModel):
    picture: str | None = Field(None, description="A data URL, if a length must be marked.")
    size: tuple[float, float] | None = Field(None, description="The picture's size, in the units of `length`.")
    layers: list[DrawnLayer] = []
    units: str | None = None


def preview_of(files: Sequence[Path], page: int) -> Preview:
    if home_file.is_home(files[0]):
        return Preview()
    with unpacked(files) as all_files:
        path = classify_files(all_files).map
        if path.suffix.lower() == ".dxf":
            layers, suggested, units = read_layers(path)
            step = sum(map(len, layers.values())) // _MAX_LINES + 1
            drawn = [
                DrawnLayer(
                    name=name, is_suggested=name in suggested, lines=np.nan_to_num(lines[::step]).round(4).tolist()
                )
                for name, lines in layers.items()
            ]
            return Preview(layers=drawn, units=units)
        if path.suffix.lower() not in (*PICTURES, ".pdf"):
            return Preview()
        pixels, in_a_unit = pixels_of(path, page)
    image, file = Image.fromarray(pixels[::-1, :, 0] if pixels.shape[2] == 1 else pixels[::-1]), io.BytesIO()
    size = image.width / in_a_unit, image.height / in_a_unit
    image.thumbnail((_LONG_SIDE, _LONG_SIDE))
    image.save(file, "PNG", compress_level=1)
    return Preview(picture=data_url(file.getvalue()), size=size)
