"""FastAPI dependencies that the routes share."""

from collections.abc import Callable
from typing import Annotated, TypeVar

import anyio
from fastapi import Depends, Header, Path, Query
from starlette.requests import HTTPConnection

from gazeway_server.access.credentials import CredentialStore
from gazeway_server.api.errors import ApiError
from gazeway_server.chair.service import ChairService
from gazeway_server.database.floors import StoredMap
from gazeway_server.database.history import History
from gazeway_server.rider.menu import Menu
from gazeway_server.setup.home import Home

Result = TypeVar("Result")

_LONGEST_READ = 10.0  # s


class Reader:
    """Runs a query on a thread, with a timeout, so that a hung database does not block the event loop."""

    def __init__(self, history: History) -> None:
        self._history = history

    async def __call__(self, read: Callable[[History], Result]) -> Result:
        with anyio.move_on_after(_LONGEST_READ):
            return await anyio.to_thread.run_sync(read, self._history, abandon_on_cancel=True)
        raise ApiError(503, "no_database", "The database does not answer.")


async def _reader(connection: HTTPConnection) -> Reader:
    return Reader(connection.app.state.service.writer.store.history)


async def _keyring(connection: HTTPConnection) -> CredentialStore:
    return connection.app.state.keyring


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
Database = Annotated[Reader, Depends(_reader)]
Keys = Annotated[CredentialStore, Depends(_keyring)]
Limit = Annotated[int, Query(ge=1, le=500)]
RiderMenu = Annotated[Menu, Depends(_menu)]
Service = Annotated[ChairService, Depends(_service)]
Client = Annotated[
    str,
    Header(
        alias="Gazeway-Client", max_length=80, description="Ties a trip to the heartbeats of the client that began it."
    ),
]
