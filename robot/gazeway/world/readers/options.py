"""The user's options for a map file that leaves out its scale, units or layers."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gazeway.errors import GazewayError
from gazeway.files.settings import Coordinate, Settings
from gazeway.world.layers import Title

Units = Literal["mm", "cm", "m", "in", "ft"]
METRES_IN: dict[str, float] = {"mm": 0.001, "cm": 0.01, "m": 1.0, "in": 0.0254, "ft": 0.3048}


class NoScaleError(GazewayError):
    """The scale is missing or implausible, which `ImportOptions` can put right."""


class ImportOptions(Settings):
    name: Title | None = None
    resolution: float | None = Field(None, gt=0, le=100, description="Metres for each pixel, or each point of a PDF.")
    length: tuple[Coordinate, Coordinate, Coordinate, Coordinate, Annotated[float, Field(gt=0, le=1000)]] | None = (
        Field(None, description="Two pixels, x and y from the top left, and the metres between them.")
    )
    page: int = Field(1, ge=1, le=10_000)
    units: Units | None = None
    layers: tuple[str, ...] | None = Field(None, max_length=5000, description="Of a DXF drawing: those with walls.")

    @model_validator(mode="after")
    def _gives_one_scale(self) -> Self:
        if self.length and self.resolution:
            raise ValueError("give either a length or a resolution")
        if self.length and math.dist(self.length[:2], self.length[2:4]) < 1:
            raise ValueError("the two ends of the known length are the same spot")
        return self

    @property
    def scale(self) -> float | None:
        return self.length[4] / math.dist(self.length[:2], self.length[2:4]) if self.length else self.resolution
