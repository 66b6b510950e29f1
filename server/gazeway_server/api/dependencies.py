"""FastAPI dependencies that the routes share."""

from collections.abc import Callable
from typing import Annotated, TypeVar

import anyio
from fastapi import Depends, Header, Path, Query
from starlette.requests import HTTPConnection

from gazeway.planning.planner import Refusal
from gazeway_server.access.credentials import CredentialStore
from gazeway_server.api.errors import ApiError
from gazeway_server.chair.service import ChairService
from gazeway_server.database.floor_repository import StoredMap
from gazeway_server.database.history_repository import HistoryRepository
from gazeway_server.rider.menu import Menu
from gazeway_server.setup.setup_service import SetupService

Result = TypeVar("Result")

_QUERY_TIMEOUT = 10.0  # s


class HistoryReader:
    """Runs a query on a thread, with a timeout, so that a hung database does not block the event loop."""

    def __init__(self, history: HistoryRepository) -> None:
        self._history = history

    async def __call__(self, read: Callable[[HistoryRepository], Result]) -> Result:
        with anyio.move_on_after(_QUERY_TIMEOUT):
            return await anyio.to_thread.run_sync(read, self._history, abandon_on_cancel=True)
        raise ApiError(503, "no_database", "The database does not answer.")


async def _reader(connection: HTTPConnection) -> HistoryReader:
    return HistoryReader(connection.app.state.service.writer.store.history)


async def _credentials(connection: HTTPConnection) -> CredentialStore:
    return connection.app.state.credentials


async def _service(connection: HTTPConnection) -> ChairService:
    return connection.app.state.service


async def _menu(connection: HTTPConnection) -> Menu:
    return connection.app.state.menu


async def _setup(connection: HTTPConnection) -> SetupService:
    return connection.app.state.setup


SetupDep = Annotated[SetupService, Depends(_setup)]


async def _stored(map_id: Annotated[int, Path(ge=1, lt=2**31)], setup: SetupDep) -> StoredMap:
    if stored := await setup.map(map_id):
        return stored
    raise ApiError(404, "unknown_map", "There is no such map.")


StoredMapDep = Annotated[StoredMap, Depends(_stored)]
HistoryDep = Annotated[HistoryReader, Depends(_reader)]
CredentialsDep = Annotated[CredentialStore, Depends(_credentials)]
Limit = Annotated[int, Query(ge=1, le=500)]
MenuDep = Annotated[Menu, Depends(_menu)]
ServiceDep = Annotated[ChairService, Depends(_service)]


async def _running_service(service: ServiceDep) -> ChairService:
    if service.report is None:
        raise ApiError.refused(Refusal(service.worker.unavailable_reason))
    return service


RunningServiceDep = Annotated[ChairService, Depends(_running_service)]  # for an order that only a worker can take
ClientHeader = Annotated[
    str,
    Header(
        alias="Gazeway-Client", max_length=80, description="Ties a trip to the heartbeats of the client that began it."
    ),
]
