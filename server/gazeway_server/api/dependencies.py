"""What routes are handed."""

from typing import Annotated

from fastapi import Depends, Header
from starlette.requests import HTTPConnection

from gazeway_server.rider.menu import Menu
from gazeway_server.service import ChairService


async def _service(connection: HTTPConnection) -> ChairService:
    return connection.app.state.service


async def _menu(connection: HTTPConnection) -> Menu:
    return connection.app.state.menu


RiderMenu = Annotated[Menu, Depends(_menu)]
Service = Annotated[ChairService, Depends(_service)]
Client = Annotated[
    str,
    Header(
        alias="Gazeway-Client", max_length=80, description="Ties a trip to the heartbeats of the client that began it."
    ),
]
