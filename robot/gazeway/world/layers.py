"""The layers of a floor plan as they come from outside, with their limits."""

import math
from typing import Annotated, Any, Self

import shapely
from pydantic import AfterValidator, Field, StringConstraints, model_validator

from gazeway.files.settings import Coordinate, Point, Settings
from gazeway.world.floor_plan import Area, AreaKind, FloorPlan, Place, Reflector, Sign

MOST_OF_A_LAYER = 2000
MOST_CORNERS = 500

_PRINTABLE = r"^[^\x00-\x1f\x7f]*$"
Title = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=80, pattern=_PRINTABLE)]


class PlaceEntry(Settings):
    name: Title
    x: Coordinate
    y: Coordinate
    theta: Coordinate | None = None
    icon: str = Field("pin", max_length=20, pattern=_PRINTABLE)


def _named_apart(places: tuple[PlaceEntry, ...]) -> tuple[PlaceEntry, ...]:
    seen = set()
    for place in places:
        if place.name.casefold() in seen:
            raise ValueError(f"two places have the same name, {place.name}")
        seen.add(place.name.casefold())
    return places


Places = Annotated[tuple[PlaceEntry, ...], Field(max_length=MOST_OF_A_LAYER), AfterValidator(_named_apart)]


class AreaEntry(Settings):
    kind: AreaKind
    name: str = Field("", max_length=80, pattern=_PRINTABLE)
    corners: tuple[Point, ...] = Field(min_length=3, max_length=MOST_CORNERS)
    look: str = Field("", max_length=20, pattern=_PRINTABLE)

    @model_validator(mode="after")
    def _has_an_inside(self) -> Self:
        shape = shapely.Polygon(self.corners)
        if not shape.is_valid or shape.area == 0:
            raise ValueError(f"the outline of {self.name or 'a zone'} crosses itself or has no area")
        return self


class ReflectorEntry(Settings):
    x: Coordinate
    y: Coordinate


class SignEntry(ReflectorEntry):
    letter: str = Field(pattern="^[A-Za-z0-9]{1,8}$")
    theta: Coordinate | None = None  # none if it shows all round


class Layers(Settings):
    """One that is left out stays as it is."""

    places: Places | None = None
    areas: tuple[AreaEntry, ...] | None = Field(None, max_length=5 * MOST_OF_A_LAYER)
    reflectors: tuple[ReflectorEntry, ...] | None = Field(None, max_length=MOST_OF_A_LAYER)
    signs: tuple[SignEntry, ...] | None = Field(None, max_length=MOST_OF_A_LAYER)

    @property
    def changes(self) -> dict[str, Any]:
        """As fields of a floor plan."""
        made = {
            "places": tuple(Place(**dict(place)) for place in self.places or ()),
            "areas": tuple(Area(**dict(area)) for area in self.areas or ()),
            "reflectors": tuple(Reflector(**dict(reflector)) for reflector in self.reflectors or ()),
            "signs": tuple(
                Sign(sign.letter.upper(), sign.x, sign.y, math.nan if sign.theta is None else sign.theta)
                for sign in self.signs or ()
            ),
        }
        return {name: layer for name, layer in made.items() if getattr(self, name) is not None}


def layers_of(plan: FloorPlan) -> dict[str, Any]:
    """As plain values, which `Layers` takes back."""
    layers = {name: [dict(vars(entry)) for entry in getattr(plan, name)] for name in Layers.model_fields}
    for sign in layers["signs"]:
        sign["theta"] = None if math.isnan(sign["theta"]) else sign["theta"]
    return layers
