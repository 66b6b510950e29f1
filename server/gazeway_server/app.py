"""The FastAPI application."""

from importlib.metadata import version

from fastapi import FastAPI

from gazeway_server import pages
from gazeway_server.api import chair, errors, maps, simulation, trips
from gazeway_server.gate import Gate
from gazeway_server.service import ChairService


def create_app(service: ChairService) -> FastAPI:
    app = FastAPI(
        title="Gazeway",
        version=version("gazeway"),
        lifespan=lambda _: service.running(),
        docs_url=None,  # FastAPI's own pages load from another site
        redoc_url=None,
    )
    app.state.service = service
    for router in (chair.router, maps.router, trips.router, simulation.router):
        app.include_router(router, prefix="/api/v1", responses=errors.DOCUMENTED)
    errors.install(app)
    pages.install(app)
    app.add_middleware(Gate)
    return app
