"""A screen is plain data: words, and the choices on offer."""

from collections.abc import Awaitable, Callable
from typing import Literal, NamedTuple

from pydantic import BaseModel, Field, PrivateAttr

from gazeway_server.api.schemas import Points, Spot

Bounds = tuple[float, float, float, float]


class PickContext(NamedTuple):
    client: str
    point: tuple[float, float] | None = None
    is_confirmed: bool = False


Action = Callable[[PickContext], Awaitable[None] | None]
Kind = Literal["main", "tool", "stop", "plan", "region"]


class Choice(BaseModel):
    id: str
    label: str
    icon: str = "pin"
    kind: Kind = Field("main", description="`plan` also takes a point on the map; a `region` is a part of the map.")
    moves: bool = Field(False, description="It sets the chair moving.")
    is_chosen: bool | None = Field(None, description="For one of a setting's values.")
    region: Bounds | None = None
    _action: Action = PrivateAttr()

    def with_action(self, action: Action) -> "Choice":
        self._action = action
        return self

    def take(self, context: PickContext) -> Awaitable[None] | None:
        return self._action(context)


class Screen(BaseModel):
    name: str
    id: str = Field("", description="Changes with what the choices mean. Send it with a pick.")
    headline: str
    detail: str = ""
    is_warning: bool = False
    choices: list[Choice] = []
    view: Bounds | None = Field(None, description="The part of the map to magnify: left, bottom, right, top.")
    path: Points = Field([], description="A route to preview.")
    goal: Spot | None = None


ScreenBuilder = Callable[[], Screen]
