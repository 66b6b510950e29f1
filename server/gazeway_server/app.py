"""The FastAPI application."""

from importlib.metadata import version

from fastapi import FastAPI

from gazeway_server import pages
from gazeway_server.api import chair, errors, floors, map_files, mapping, maps, rider, simulation, stream, trips
from gazeway_server.api.retries import Answers
from gazeway_server.gate import Gate
from gazeway_server.rider.home import make_menu
from gazeway_server.rider.words import Words
from gazeway_server.service import ChairService
from gazeway_server.setup.home import Home


def create_app(service: ChairService, words: Words, home: Home | None = None) -> FastAPI:
    """Without a `home`, there are no routes for setting one up."""
    app = FastAPI(
        title="Gazeway",
        version=version("gazeway"),
        lifespan=lambda _: service.running(),
        docs_url=None,  # FastAPI's own pages load from another site
        redoc_url=None,
    )
    app.state.service, app.state.menu, app.state.answers = service, make_menu(service, words), Answers()
    app.state.home = home
    for routes in (chair, stream, rider, maps, trips, simulation, *((map_files, floors, mapping) if home else ())):
        app.include_router(routes.router, prefix="/api/v1", responses=errors.DOCUMENTED)
    errors.install(app)
    pages.install(app, words)
    app.add_middleware(Gate)
    return app
