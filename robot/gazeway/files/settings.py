"""Typed settings from TOML, with errors that name the line or the key."""

import tomllib
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from gazeway.errors import GazewayError
from gazeway.files.text import read_text
from gazeway.geometry import FARTHEST

Coordinate = Annotated[float, Field(ge=-FARTHEST, le=FARTHEST)]
Point = tuple[Coordinate, Coordinate]
Name = Annotated[str, Field(min_length=1, max_length=80)]


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


Model = TypeVar("Model", bound=BaseModel)


def read_toml(path: Path, model: type[Model]) -> Model:
    try:
        values = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise GazewayError(f"{path} is not valid TOML: {error}") from error
    except RecursionError:
        raise GazewayError(f"{path} is nested too deeply") from None
    return validate(values, model, str(path))


def validate(values: Any, model: type[Model], source: str) -> Model:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        raise GazewayError(": ".join(filter(None, [source, cause_of(error)]))) from error


def cause_of(error: ValidationError, noun: str = "setting") -> str:
    """The first validation error as a plain message, after the key that it concerns."""
    fault = error.errors()[0]
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in fault["loc"]).lstrip(".")
    plain = {"extra_forbidden": f"there is no such {noun}", "missing": f"this {noun} is missing"}
    plain["string_pattern_mismatch"] = "this text has a character that it may not have, or is of the wrong form"
    cause = plain.get(fault["type"], fault["msg"].removeprefix("Value error, "))
    return ": ".join(filter(None, [key, cause[0].lower() + cause[1:]]))
