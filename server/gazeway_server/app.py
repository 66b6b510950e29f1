"""The FastAPI application."""

from importlib.metadata import version

from fastapi import FastAPI

from gazeway_server import pages
from gazeway_server.api import chair, errors, maps, rider, simulation, stream, trips
from gazeway_server.api.retries import Answers
from gazeway_server.gate import Gate
from gazeway_server.rider.home import make_menu
from gazeway_server.rider.words import Words
from gazeway_server.service import ChairService


def create_app(service: ChairService, words: Words) -> FastAPI:
    app = FastAPI(
        title="Gazeway",
        version=version("gazeway"),
        lifespan=lambda _: service.running(),
        docs_url=None,  # FastAPI's own pages load from another site
        redoc_url=None,
    )
    app.state.service, app.state.menu, app.state.answers = service, make_menu(service, words), Answers()
    for router in (chair.router, stream.router, rider.router, maps.router, trips.router, simulation.router):
        app.include_router(router, prefix="/api/v1", responses=errors.DOCUMENTED)
    errors.install(app)
    pages.install(app, words)
    app.add_middleware(Gate)
    return app
