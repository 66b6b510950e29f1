"""ROS maps: a YAML file that names a picture."""

import textwrap
from pathlib import Path, PureWindowsPath
from typing import Any, Literal, Self

import numpy as np
import yaml
from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from gazeway.errors import GazewayError
from gazeway.files.settings import Coordinate, validate
from gazeway.files.text import parse_number, read_text
from gazeway.geometry import Array, Pose, wrap
from gazeway.world.floor_plan import COARSEST_CELL, FINEST_CELL, FloorPlan
from gazeway.world.grid import FREE, OCCUPIED, UNKNOWN
from gazeway.world.readers.picture import grey_levels, read_pixels, transparent

UNKNOWN_GREY = 205  # what savers write for unknown, whatever thresholds they write beside it
_MAX_YAML_CHARACTERS = 20_000


class _Description(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    image: str = Field(min_length=1, max_length=1000, pattern=r"^[^\x00]*$")
    resolution: float = Field(ge=FINEST_CELL, le=COARSEST_CELL)
    origin: tuple[Coordinate, Coordinate, Coordinate]
    negate: bool = False
    occupied_thresh: float = Field(0.65, ge=0, le=1)
    free_thresh: float = Field(0.196, ge=0, le=1)
    mode: Literal["trinary", "scale", "raw"] = "trinary"

    @field_validator("resolution", "occupied_thresh", "free_thresh", mode="before")
    @classmethod
    def _allow_decimal_comma(cls, value: Any) -> Any:
        return parse_number(value) if isinstance(value, str) and "," in value else value

    @field_validator("mode", mode="before")
    @classmethod
    def _ignore_case(cls, value: Any) -> Any:
        return value.lower() if isinstance(value, str) else value

    @model_validator(mode="after")
    def _thresholds_are_in_order(self) -> Self:
        if self.free_thresh > self.occupied_thresh:
            raise ValueError("free_thresh is above occupied_thresh")
        return self


def read_ros_map(path: Path, is_confined: bool = False) -> FloorPlan:
    """A confined map can name no picture outside its own folder."""
    description = _read_description(path)
    picture, warnings = _find_picture(
        path, PureWindowsPath(description.image).name if is_confined else description.image
    )
    pixels = read_pixels(picture)
    cells = _cell_of_each_grey(description)[grey_levels(pixels)]
    cells[transparent(pixels)] = UNKNOWN
    x, y, yaw = description.origin
    name = path.resolve().parent.name if path.stem.lower() == "map" else path.stem
    return FloorPlan(name or path.stem, cells, description.resolution, Pose(x, y, wrap(yaw)), warnings=warnings)


def _read_description(path: Path) -> _Description:
    text = read_text(path)
    if len(text) > _MAX_YAML_CHARACTERS:
        raise GazewayError(f"{path} is too long for a ROS map: the limit is {_MAX_YAML_CHARACTERS} characters")
    try:
        values = yaml.load(textwrap.dedent(text.replace("\t", "  ")), Loader=yaml.BaseLoader)
    except yaml.YAMLError as error:
        line = f", line {mark.line + 1}" if (mark := getattr(error, "problem_mark", None)) else ""
        raise GazewayError(f"{path}{line}: not valid YAML ({getattr(error, 'problem', 'unreadable')})") from error
    except RecursionError:
        raise GazewayError(f"{path} is nested too deeply") from None
    if not isinstance(values, dict):
        raise GazewayError(f"{path} is not a ROS map: it needs image, resolution and origin")
    return validate({key.strip().lower(): value for key, value in values.items()}, _Description, str(path))


def _find_picture(path: Path, image: str) -> tuple[Path, tuple[str, ...]]:
    """Maps get copied between machines, and the path in them goes stale."""
    name = PureWindowsPath(image).name
    try:
        if (path.parent / image).is_file():
            return path.parent / image, ()
        beside = next((file for file in sorted(path.parent.iterdir()) if file.name.lower() == name.lower()), None)
    except OSError:
        beside = None
    if beside is None:
        raise GazewayError(f"{path} names the picture {image}, which does not exist")
    return beside, (f"{image} does not exist, so {beside.name} beside the map is used",)


def _cell_of_each_grey(description: _Description) -> Array:
    grey = np.arange(256)
    occupancy = grey / 100 if description.mode == "raw" else grey / 255 if description.negate else 1 - grey / 255
    cells = np.full(256, UNKNOWN, np.uint8)
    cells[occupancy < description.free_thresh] = FREE
    cells[occupancy > description.occupied_thresh] = OCCUPIED
    if description.mode == "raw":
        cells[101:] = UNKNOWN
    else:
        cells[255 - UNKNOWN_GREY if description.negate else UNKNOWN_GREY] = UNKNOWN
    return cells
