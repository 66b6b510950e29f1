"""What routes are handed."""

from typing import Annotated

from fastapi import Depends, Header, Path
from starlette.requests import HTTPConnection

from gazeway_server.api.errors import ApiError
from gazeway_server.database.floors import StoredMap
from gazeway_server.rider.menu import Menu
from gazeway_server.service import ChairService
from gazeway_server.setup.home import Home


async def _service(connection: HTTPConnection) -> ChairService:
    return connection.app.state.service


async def _menu(connection: HTTPConnection) -> Menu:
    return connection.app.state.menu


async def _home(connection: HTTPConnection) -> Home:
    return connection.app.state.home


HomeSetup = Annotated[Home, Depends(_home)]


async def _stored(map_id: Annotated[int, Path(ge=1, lt=2**31)], home: HomeSetup) -> StoredMap:
    if stored := await home.map(map_id):
        return stored
    raise ApiError(404, "unknown_map", "There is no such map.")


Stored = Annotated[StoredMap, Depends(_stored)]
RiderMenu = Annotated[Menu, Depends(_menu)]
Service = Annotated[ChairService, Depends(_service)]
Client = Annotated[
    str,
    Header(
        alias="Gazeway-Client", max_length=80, description="Ties a trip to the heartbeats of the client that began it."
    ),
]
